format: 1
id: hcmsq-v1
version: 1
name: Hypertrophic Cardiomyopathy Symptom Questionnaire, version 1
short_name: HCMSQ v1
owner: MyoKardia / Bristol Myers Squibb
reference: Reaney et al. 2022, doi:10.1007/s41669-022-00335-5
respondent: patient
modes: [home, tablet, paper]
minutes: 3
recall: {days: 1}
diary: true
least_days: 4
may_decline: false
headline: sob

items:
  - key: q1
    topic: Breathlessness severity
    stem: day
    codes: [0, 1, 2, 3, 4]
    labels: severity
  - key: q2
    topic: Breathless on light activity
    stem: day
    codes: [0, 1, 2, 3, 4, 5, 9]
    unscored_codes: [9]
    labels: activity
  - key: q3
    topic: Breathless on moderate activity
    stem: day
    codes: [0, 1, 2, 3, 4, 5, 9]
    unscored_codes: [9]
    labels: activity
  - key: q4
    topic: Breathless on heavy activity
    stem: day
    codes: [0, 1, 2, 3, 4, 5, 9]
    unscored_codes: [9]
    labels: activity
  - key: q5
    topic: Breathlessness at its worst
    stem: day
    codes: [0, 1, 2, 3, 4]
  - key: q6
    topic: How often breathless
    stem: day
    codes: [0, 1, 2, 3, 4]
  - key: q7
    topic: Feeling tired
    stem: day
    codes: [0, 1, 2, 3, 4]
    labels: severity
  - key: q8
    topic: Heart palpitations
    stem: day
    codes: [0, 1, 2, 3, 4]
    labels: severity
  - key: q9
    topic: Chest pain
    stem: day
    codes: [0, 1, 2, 3, 4]
    labels: severity
    urgent_codes: [3, 4]
  - key: q10
    topic: Feeling dizzy
    stem: day
    codes: [0, 1, 2, 3, 4]
    labels: severity
  - key: q11
    topic: Fainting episode
    stem: day
    codes: [0, 1]
    urgent_codes: [1]

scores:
  - name: sob
    label: Shortness of breath
    minimum: 0
    maximum: 18
    higher_is: worse
    rule:
      items: [q1, q2, q3, q6]
      mean_of_others: [{item: q3, code: 9}]
    weekly: mean
    meaningful_change: 2
  - name: tiredness
    label: Tiredness
    minimum: 0
    maximum: 4
    higher_is: worse
    rule:
      items: [q7]
    weekly: mean
    meaningful_change: 1
  - name: cv
    label: Cardiovascular symptoms
    minimum: 0
    maximum: 12
    higher_is: worse
    rule:
      items: [q8, q9, q10]
    weekly: mean
    meaningful_change: 1
  - name: total
    label: Total
    minimum: 0
    maximum: 12.5
    higher_is: worse
    rule:
      scores: [sob, tiredness, cv]
      weights: [1/4, 1, 1/3]
    weekly: mean
    meaningful_change: 2
  - name: syncope
    label: Fainting
    minimum: 0
    maximum: 1
    higher_is: worse
    rule:
      items: [q11]
    weekly: any

alerts:
  - {kind: answer, key: fainting, label: Fainted, item: q11, at_least: 1}
  - {kind: answer, key: chest_pain, label: Severe chest pain, item: q9, at_least: 3}
  - kind: change
    key: sob_worse
    label: Weekly shortness of breath 2 or more points above baseline
    score: sob
    weekly: true
    than: baseline
    worse_by: 2
