# The shape of the CHFQ, with made-up items in a made-up order. A licence holder puts in the real ones.
format: 1
id: chfq-shaped
version: 1
name: CHFQ-shaped example (made-up items)
short_name: CHFQ-shaped
owner: An example written for epro
reference: Shaped like the Chronic Heart Failure Questionnaire
respondent: interviewer
modes: [interview, telephone]
minutes: 15
recall: {days: 14}
headline: total

items:
  - {key: activity1, topic: Chosen activity 1, kind: text, first_time_only: true, stem: choose, recall: null}
  - {key: activity2, topic: Chosen activity 2, kind: text, first_time_only: true, stem: choose, recall: null}
  - {key: activity3, topic: Chosen activity 3, kind: text, first_time_only: true, stem: choose, recall: null}
  - {key: activity4, topic: Chosen activity 4, kind: text, first_time_only: true, stem: choose, recall: null}
  - {key: activity5, topic: Chosen activity 5, kind: text, first_time_only: true, stem: choose, recall: null}
  - {key: q1, topic: Breathless in activity 1, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: breath, quotes: activity1}
  - {key: q2, topic: Breathless in activity 2, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: breath, quotes: activity2}
  - {key: q3, topic: Breathless in activity 3, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: breath, quotes: activity3}
  - {key: q4, topic: Breathless in activity 4, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: breath, quotes: activity4}
  - {key: q5, topic: Breathless in activity 5, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: breath, quotes: activity5}
  - {key: q6, topic: Tired on waking, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q7, topic: Needing a nap, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q8, topic: Heavy limbs, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q9, topic: Running out of steam, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q10, topic: Feeling uneasy, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q11, topic: Feeling sad, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q12, topic: Feeling cross, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q13, topic: Feeling lonely, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q14, topic: Feeling on edge, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q15, topic: Feeling left out, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}
  - {key: q16, topic: Fearing the future, codes: [1, 2, 3, 4, 5, 6, 7], stem: period, labels: time}

scores:
  - name: dyspnoea
    label: Dyspnoea
    minimum: 5
    maximum: 35
    higher_is: better
    rule:
      items: [q1, q2, q3, q4, q5]
  - name: fatigue
    label: Fatigue
    minimum: 4
    maximum: 28
    higher_is: better
    rule:
      items: [q6, q7, q8, q9]
  - name: emotional
    label: Emotional
    minimum: 7
    maximum: 49
    higher_is: better
    rule:
      items: [q10, q11, q12, q13, q14, q15, q16]
  - name: total
    label: Total
    minimum: 16
    maximum: 112
    higher_is: better
    rule:
      scores: [dyspnoea, fatigue, emotional]
