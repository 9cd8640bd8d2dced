format: 1
id: kccq-12
version: 1
name: Kansas City Cardiomyopathy Questionnaire, 12 items
short_name: KCCQ-12
owner: J. Spertus / CV Outcomes
reference: Green et al., JACC 2000
respondent: patient
modes: [home, tablet, interview, telephone, paper]
minutes: 4
recall: {days: 14}
headline: overall_summary

items:
  - key: q1a
    topic: Washing
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q1b
    topic: Walking a block
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q1c
    topic: Hurrying or jogging
    stem: activity
    codes: [1, 2, 3, 4, 5, 6]
    labels: limit
    unscored_codes: [6]
  - key: q2
    topic: Mornings with swelling
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: mornings
  - key: q3
    topic: How often limited by fatigue
    stem: period
    codes: [1, 2, 3, 4, 5, 6, 7]
    labels: often
  - key: q4
    topic: How often limited by breath
    stem: period
    codes: [1, 2, 3, 4, 5, 6, 7]
    labels: often
  - key: q5
    topic: Nights sleeping upright
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: nights
  - key: q6
    topic: Enjoying life
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: enjoyment
  - key: q7
    topic: Content to stay as now
    codes: [1, 2, 3, 4, 5]
    labels: content
    recall: null
  - key: q8a
    topic: Hobbies
    stem: social
    codes: [1, 2, 3, 4, 5, 6]
    labels: social
    unscored_codes: [6]
  - key: q8b
    topic: Work or chores
    stem: social
    codes: [1, 2, 3, 4, 5, 6]
    labels: social
    unscored_codes: [6]
  - key: q8c
    topic: Visiting people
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
      items: [q1a, q1b, q1c]
      rescale_items: true
      needs: 2
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: symptom_frequency
    label: Symptom frequency
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q2, q3, q4, q5]
      rescale_items: true
      needs: 2
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: quality_of_life
    label: Quality of life
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      items: [q6, q7]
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
      items: [q8a, q8b, q8c]
      rescale_items: true
      needs: 2
    meaningful_change: 5
    change_bands: [5, 10, 20]
  - name: overall_summary
    label: Overall summary
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      combine: mean
      scores: [physical_limitation, symptom_frequency, quality_of_life, social_limitation]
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
