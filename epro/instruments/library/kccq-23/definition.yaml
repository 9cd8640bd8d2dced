format: 1
id: kccq-23
version: 1
name: Kansas City Cardiomyopathy Questionnaire, 23 items
short_name: KCCQ-23
owner: J. Spertus / CV Outcomes
reference: Green et al., JACC 2000
respondent: patient
modes: [home, tablet, interview, telephone, paper]
minutes: 8
recall: {days: 14}
headline: overall_summary

items:
  - key: q1a
    topic: Getting dressed
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q1b
    topic: Washing
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q1c
    topic: Walking a block
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q1d
    topic: Garden, housework or bags
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q1e
    topic: A flight of stairs
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q1f
    topic: Hurrying or jogging
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q2
    topic: Change in symptoms
    codes: [1, 2, 3, 4, 5, 6]
    labels: change
    recode: [{code: 6, counts_as: 3}]
  - key: q3
    topic: Mornings with swelling
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: mornings
  - key: q4
    topic: Bother from swelling
    stem: period
    codes: [1, 2, 3, 4, 5, 6]
    labels: bother
    recode: [{code: 6, counts_as: 5}]
  - key: q5
    topic: How often limited by fatigue
    stem: period
    codes: [1, 2, 3, 4, 5, 6, 7]
    labels: often
  - key: q6
    topic: Bother from fatigue
    stem: period
    codes: [1, 2, 3, 4, 5, 6]
    labels: bother
    recode: [{code: 6, counts_as: 5}]
  - key: q7
    topic: How often limited by breath
    stem: period
    codes: [1, 2, 3, 4, 5, 6, 7]
    labels: often
  - key: q8
    topic: Bother from breathlessness
    stem: period
    codes: [1, 2, 3, 4, 5, 6]
    labels: bother
    recode: [{code: 6, counts_as: 5}]
  - key: q9
    topic: Nights sleeping upright
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: nights
  - key: q10
    topic: Knowing how to act
    codes: [1, 2, 3, 4, 5]
    labels: extent
    recall: null
  - key: q11
    topic: Knowing how to stay well
    codes: [1, 2, 3, 4, 5]
    labels: extent
    recall: null
  - key: q12
    topic: Enjoying life
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: enjoyment
  - key: q13
    topic: Content to stay as now
    codes: [1, 2, 3, 4, 5]
    labels: content
    recall: null
  - key: q14
    topic: Feeling discouraged
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: discouraged
  - key: q15a
    topic: Hobbies
    stem: social
    codes: [1, 2, 3, 4, 5, 6]
    labels: social
    unscored_codes: [6]
  - key: q15b
    topic: Work or chores
    stem: social
    codes: [1, 2, 3, 4, 5, 6]
    labels: social
    unscored_codes: [6]
  - key: q15c
    topic: Visiting people
    stem: social
    codes: [1, 2, 3, 4, 5, 6]
    labels: social
    unscored_codes: [6]
  - key: q15d
    topic: Intimacy
    stem: social
    codes: [1, 2, 3, 4, 5, 6]
    labels: social
    unscored_codes: [6]

scores:
  - name: physical_limitation
    label: Physical limitation
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q1a, q1b, q1c, q1d, q1e, q1f]
      rescale_items: true
      needs: 3
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: symptom_stability
    label: Symptom stability
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q2]
      rescale_items: true
      needs: 1
  - name: symptom_frequency
    label: Symptom frequency
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q3, q5, q7, q9]
      rescale_items: true
      needs: 2
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: symptom_burden
    label: Symptom burden
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q4, q6, q8]
      rescale_items: true
      needs: 1
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: total_symptom
    label: Total symptom
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      scores: [symptom_frequency, symptom_burden]
      needs: 1
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: self_efficacy
    label: Self-efficacy
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q10, q11]
      rescale_items: true
      needs: 1
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: quality_of_life
    label: Quality of life
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q12, q13, q14]
      rescale_items: true
      needs: 1
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: social_limitation
    label: Social limitation
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q15a, q15b, q15c, q15d]
      rescale_items: true
      needs: 2
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: clinical_summary
    label: Clinical summary
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      scores: [physical_limitation, total_symptom]
      needs: 1
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: overall_summary
    label: Overall summary
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      scores: [physical_limitation, total_symptom, quality_of_life, social_limitation]
      needs: 1
    meaningful_change: 5
    change_bands: [5, 10, 20]

alerts:
  - kind: change
    key: overall_worse
    label: KCCQ overall summary more than 10 points worse than last time
    score: overall_summary
    than: last
    worse_by: 10
    inclusive: false
