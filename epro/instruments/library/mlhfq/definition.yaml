format: 1
id: mlhfq
version: 1
name: Minnesota Living with Heart Failure Questionnaire
short_name: MLHFQ
owner: University of Minnesota
reference: Rector, FDA MDDT qualification package, 2017; Garin et al., Qual Life Res 2013
respondent: patient
modes: [home, tablet, interview, telephone, paper]
minutes: 10
recall: {days: 28}
spacing_days: 28
least_spacing_days: 21
first_in_visit: true
headline: total

items:
  - key: q1
    topic: Swollen ankles or legs
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
    taught: true
  - key: q2
    topic: Resting in the day
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q3
    topic: Walking and stairs
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q4
    topic: House and garden work
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q5
    topic: Getting out
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q6
    topic: Poor sleep
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q7
    topic: Friends and family
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q8
    topic: Paid work
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q9
    topic: Hobbies and sport
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q10
    topic: Sex life
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q11
    topic: Favourite foods
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q12
    topic: Being breathless
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q13
    topic: Tiredness, low energy
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q14
    topic: Hospital stays
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q15
    topic: Cost of care
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q16
    topic: Side effects
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q17
    topic: Feeling a burden
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q18
    topic: Feeling less in control
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q19
    topic: Feeling worried
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q20
    topic: Concentration and memory
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0
  - key: q21
    topic: Feeling depressed
    codes: [0, 1, 2, 3, 4, 5]
    unlabelled_codes: [2, 3, 4]
    show_codes: true
    stem: impact
    labels: impact
    blank_means: 0

scores:
  - name: total
    label: Total
    minimum: 0
    maximum: 105
    higher_is: worse
    rule:
      items: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20, q21]
      prorate: true
    meaningful_change: 5
    change_bands: [5, 10]
    floor_below: 10
    ceiling_above: 95
    reference_means:
      - {group: NYHA I, mean: 12, interval: [7, 18]}
      - {group: NYHA II, mean: 31, interval: [26, 35]}
      - {group: NYHA III, mean: 47, interval: [44, 50]}
      - {group: NYHA IV, mean: 58, interval: [47, 69]}
    reliability: {alpha: [0.91, 0.96], retest: [0.80, 0.93]}
  - name: physical
    label: Physical
    minimum: 0
    maximum: 40
    higher_is: worse
    rule:
      items: [q2, q3, q4, q5, q6, q7, q12, q13]
      prorate: true
  - name: emotional
    label: Emotional
    minimum: 0
    maximum: 25
    higher_is: worse
    rule:
      items: [q17, q18, q19, q20, q21]
      prorate: true
  - name: physical_garin
    label: Physical (Garin model)
    minimum: 0
    maximum: 40
    higher_is: worse
    rule:
      items: [q1, q2, q3, q4, q5, q6, q12, q13]
      prorate: true
  - name: social
    label: Social (Garin model)
    minimum: 0
    maximum: 20
    higher_is: worse
    rule:
      items: [q8, q9, q10, q15]
      prorate: true

alerts:
  - kind: change
    key: total_worse
    label: MLHFQ total more than 10 points worse than last time
    score: total
    than: last
    worse_by: 10
    inclusive: false
