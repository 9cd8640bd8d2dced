# The shape of the QLQ-SHF, with made-up items in a made-up order. A licence holder puts in the real ones.
# A line runs from 0 to 100 and counts as 0 to 5, like the six-point items.
format: 1
id: qlq-shf-shaped
version: 1
name: QLQ-SHF-shaped example (made-up items)
short_name: QLQ-SHF-shaped
owner: An example written for epro
reference: Shaped like the Quality of Life Questionnaire in Severe Heart Failure
respondent: patient
modes: [home, tablet, paper]
minutes: 10
recall: {days: 7}
headline: total

items:
  - {key: q1, topic: Worry, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q2, topic: Low mood, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q3, topic: Short temper, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q4, topic: Tension, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q5, topic: Loneliness, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q6, topic: Muddled thinking, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q7, topic: Self-doubt, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q8, topic: Dressing, codes: [0, 1, 2, 3, 4, 5], stem: effort, labels: amount}
  - {key: q9, topic: Making a meal, codes: [0, 1, 2, 3, 4, 5], stem: effort, labels: amount}
  - {key: q10, topic: Making the bed, codes: [0, 1, 2, 3, 4, 5], stem: effort, labels: amount}
  - {key: q11, topic: Shopping, codes: [0, 1, 2, 3, 4, 5], stem: effort, labels: amount}
  - {key: q12, topic: Stairs, codes: [0, 1, 2, 3, 4, 5], stem: effort, labels: amount}
  - {key: q13, topic: A short walk, codes: [0, 1, 2, 3, 4, 5], stem: effort, labels: amount}
  - {key: q14, topic: Using a bus, codes: [0, 1, 2, 3, 4, 5], stem: effort, labels: amount}
  - {key: q15, topic: Days, kind: number, minimum: 0, maximum: 100, visual_scale: true, stem: line, labels: line}
  - {key: q16, topic: Home life, kind: number, minimum: 0, maximum: 100, visual_scale: true, stem: line, labels: line}
  - {key: q17, topic: Friendships, kind: number, minimum: 0, maximum: 100, visual_scale: true, stem: line, labels: line}
  - {key: q18, topic: Free time, kind: number, minimum: 0, maximum: 100, visual_scale: true, stem: line, labels: line}
  - {key: q19, topic: Life as a whole, kind: number, minimum: 0, maximum: 100, visual_scale: true, stem: line, labels: line}
  - {key: q20, topic: Breathlessness, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q21, topic: Tiredness, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q22, topic: Swelling, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q23, topic: Coughing, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q24, topic: Dizziness, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q25, topic: Poor appetite, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}
  - {key: q26, topic: Broken sleep, codes: [0, 1, 2, 3, 4, 5], stem: trouble, labels: amount}

scores:
  - name: psychological
    label: Psychological
    minimum: 0
    maximum: 35
    higher_is: worse
    rule:
      items: [q1, q2, q3, q4, q5, q6, q7]
  - name: physical_activity
    label: Physical activity
    minimum: 0
    maximum: 35
    higher_is: worse
    rule:
      items: [q8, q9, q10, q11, q12, q13, q14]
  - name: life_dissatisfaction
    label: Life dissatisfaction
    minimum: 0
    maximum: 25
    higher_is: worse
    rule:
      items: [q15, q16, q17, q18, q19]
      rescale_from: [0, 500]
  - name: somatic
    label: Somatic
    minimum: 0
    maximum: 35
    higher_is: worse
    rule:
      items: [q20, q21, q22, q23, q24, q25, q26]
  - name: total
    label: Total
    minimum: 0
    maximum: 130
    higher_is: worse
    rule:
      scores: [psychological, physical_activity, life_dissatisfaction, somatic]
