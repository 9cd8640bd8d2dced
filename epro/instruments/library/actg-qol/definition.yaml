format: 1
id: actg-qol
version: 1
name: ACTG QOL 601-602 health survey
short_name: ACTG QOL
owner: ACTG Outcomes Committee
reference: ACTG QOL 601-602 health survey manual
respondent: patient
modes: [home, tablet, interview, telephone, surrogate, paper]
minutes: 5
recall: {days: 28}
first_in_visit: true
paper_double_marks: draw_if_adjacent
headline: general_health

items:
  - key: general
    topic: Health in general
    codes: [1, 2, 3, 4, 5]
    reverse: true
    recall: null
  - key: thermometer
    topic: Health now
    kind: number
    minimum: 0
    maximum: 100
    visual_scale: true
    recall: null
  - key: q1
    topic: Kept from work or school
    stem: period
    codes: [1, 2, 3]
    labels: role
  - key: q2
    topic: Bodily pain
    stem: period
    codes: [1, 2, 3, 4, 5, 6]
    reverse: true
  - key: q3
    topic: Social life disturbed
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: extent
    reverse: true
  - key: q4
    topic: Kept from some work
    stem: period
    codes: [1, 2, 3]
    labels: role
  - key: q5
    topic: Pain disturbed work
    stem: period
    codes: [1, 2, 3, 4, 5]
    labels: extent
    reverse: true
  - key: q6a
    topic: Vigorous activity
    stem: limit
    codes: [1, 2, 3]
    labels: limit
    recall: null
  - key: q6b
    topic: Moderate activity
    stem: limit
    codes: [1, 2, 3]
    labels: limit
    recall: null
  - key: q6c
    topic: Hills or stairs
    stem: limit
    codes: [1, 2, 3]
    labels: limit
    recall: null
  - key: q6d
    topic: Self-care
    stem: limit
    codes: [1, 2, 3]
    labels: limit
    recall: null
  - key: q7a
    topic: Social life limited
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
  - key: q7b
    topic: Keeping attention
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
  - key: q7c
    topic: Reasoning
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
  - key: q7d
    topic: Feeling calm
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
    reverse: true
  - key: q7e
    topic: Feeling low
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
  - key: q7f
    topic: Feeling tired
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
  - key: q7g
    topic: Enough energy
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
    reverse: true
  - key: q7h
    topic: Feeling happy
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
    reverse: true
  - key: q7i
    topic: Being forgetful
    stem: share
    codes: [1, 2, 3, 4, 5, 6]
    labels: share
  - key: q8a
    topic: Excellent health
    stem: truth
    codes: [1, 2, 3, 4, 5]
    labels: truth
    reverse: true
    recall: null
  - key: q8b
    topic: Feeling bad lately
    stem: truth
    codes: [1, 2, 3, 4, 5]
    labels: truth
    recall: null
  - key: comment
    topic: Comment
    kind: text
    optional: true
    recall: null

scores:
  - name: general_health
    label: General health
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [general, q8a, q8b]
      needs: 2
      rescale_from: [3, 15]
  - name: physical
    label: Physical functioning
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [q6a, q6b, q6c, q6d]
      needs: 2
      rescale_from: [4, 12]
  - name: role
    label: Role functioning
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [q1, q4]
      needs: 1
      rescale_from: [2, 6]
  - name: social
    label: Social functioning
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [q3, q7a]
      needs: 1
      rescale_from: [2, 11]
      cap: true
  - name: cognitive
    label: Cognitive functioning
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [q7b, q7c, q7i]
      needs: 2
      rescale_from: [3, 18]
  - name: pain
    label: Freedom from pain
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [q2, q5]
      needs: 1
      rescale_from: [2, 11]
      cap: true
  - name: mental
    label: Mental health
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [q7d, q7e, q7h]
      needs: 2
      rescale_from: [3, 18]
  - name: energy
    label: Energy
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [q7f, q7g]
      needs: 1
      rescale_from: [2, 12]
  - name: thermometer
    label: Health thermometer
    minimum: 0
    maximum: 100
    higher_is: better
    rule:
      items: [thermometer]
