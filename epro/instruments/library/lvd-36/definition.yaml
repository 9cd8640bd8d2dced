format: 1
id: lvd-36
version: 1
name: Left Ventricular Dysfunction questionnaire
short_name: LVD-36
owner: Its authors, O'Leary and Jones
reference: O'Leary and Jones, Heart 2000
respondent: patient
modes: [home, tablet, interview, telephone, paper]
minutes: 5
headline: total

items:
  - key: q1
    topic: Tired legs
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q2
    topic: Feeling sick
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q3
    topic: Swollen legs
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q4
    topic: Fear of breathlessness outside
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q5
    topic: Fear of doing too much
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q6
    topic: Breathless on least effort
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q7
    topic: Fear of over-exertion
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q8
    topic: Slow to wash or dress
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q9
    topic: Trouble running
    stem: activity
    codes: [1, 0]
    labels: truth
  - key: q10
    topic: Trouble exercising or dancing
    stem: activity
    codes: [1, 0]
    labels: truth
  - key: q11
    topic: Trouble playing with children
    stem: activity
    codes: [1, 0]
    labels: truth
  - key: q12
    topic: Trouble mowing or vacuuming
    stem: activity
    codes: [1, 0]
    labels: truth
  - key: q13
    topic: Feeling exhausted
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q14
    topic: Low energy
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q15
    topic: Feeling drowsy
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q16
    topic: Needing more rest
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q17
    topic: All is an effort
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q18
    topic: Weak muscles
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q19
    topic: Easily cold
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q20
    topic: Waking often
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q21
    topic: Feeling frail
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q22
    topic: Feeling frustrated
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q23
    topic: Feeling nervous
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q24
    topic: Feeling irritable
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q25
    topic: Feeling restless
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q26
    topic: Not in control
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q27
    topic: Not enjoying life fully
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q28
    topic: Lost confidence
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q29
    topic: Social life is hard
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q30
    topic: Cannot go places
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q31
    topic: Fear of a holiday
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q32
    topic: Changed lifestyle
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q33
    topic: Limited in family duties
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q34
    topic: Depending on others
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q35
    topic: Tablets are a nuisance
    stem: heart
    codes: [1, 0]
    labels: truth
  - key: q36
    topic: Kept from doing things
    stem: heart
    codes: [1, 0]
    labels: truth

scores:
  - name: total
    label: Total
    minimum: 0
    maximum: 100
    higher_is: worse
    rule:
      items: [
        q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18,
        q19, q20, q21, q22, q23, q24, q25, q26, q27, q28, q29, q30, q31, q32, q33, q34, q35, q36
      ]
      rescale_from: [0, 36]
