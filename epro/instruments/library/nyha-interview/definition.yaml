format: 1
id: nyha-interview
version: 1
name: Interview for central NYHA grading
short_name: NYHA interview
owner: Acorn Cardiovascular
reference: Kubo et al., J Card Fail 2004
respondent: blinded_interviewer
modes: [interview, telephone]
minutes: 10

items:
  - key: q1a
    topic: Climbs stairs
    codes: [1, 2, 3, 4]
    labels: often
  - key: q1b
    topic: Avoids stairs
    codes: [1, 0]
    labels: yes_no
    ask_if: {item: q1a, codes: [1]}
  - key: q1c
    topic: Symptoms on stairs, normal pace
    codes: [1, 2, 3, 4]
    labels: often
    ask_if: {item: q1a, codes: [2, 3, 4]}
  - key: q1d
    topic: Symptoms on stairs, quickly
    codes: [1, 2, 3, 4]
    labels: often
    ask_if: {item: q1a, codes: [2, 3, 4]}
  - key: q2a
    topic: Does strenuous activity
    codes: [1, 2, 3, 4]
    labels: often
  - key: q2b
    topic: Would expect symptoms on exertion
    codes: [1, 0]
    labels: yes_no
    ask_if: {item: q2a, codes: [1]}
  - key: q2c
    topic: Symptoms on strenuous activity
    codes: [1, 2, 3, 4]
    labels: often
    ask_if: {item: q2a, codes: [2, 3, 4]}
  - key: q3a
    topic: Walks on the flat
    codes: [1, 2, 3, 4]
    labels: often
  - key: q3b
    topic: Avoids walking
    codes: [1, 0]
    labels: yes_no
    ask_if: {item: q3a, codes: [1]}
  - key: q3c
    topic: Symptoms under 1 block
    codes: [1, 2, 3, 4]
    labels: often
    ask_if: {item: q3a, codes: [2, 3, 4]}
  - key: q3d
    topic: Symptoms over 2 blocks
    codes: [1, 2, 3, 4]
    labels: often
    ask_if: {item: q3a, codes: [2, 3, 4]}
  - key: q3e
    topic: Walks slower than usual
    codes: [1, 2, 3, 4]
    labels: often
    ask_if: {item: q3a, codes: [2, 3, 4]}
  - key: q4a
    topic: Symptoms at rest or asleep
    codes: [1, 2, 3, 4]
    labels: often
  - key: q5a
    topic: Walks up hills
    codes: [1, 2, 3, 4]
    labels: often
  - key: q5b
    topic: Avoids hills
    codes: [1, 0]
    labels: yes_no
    ask_if: {item: q5a, codes: [1]}
  - key: q5c
    topic: Symptoms on hills
    codes: [1, 2, 3, 4]
    labels: often
    ask_if: {item: q5a, codes: [2, 3, 4]}
  - key: q6a
    topic: Goes out in harsh weather
    codes: [1, 2, 3, 4]
    labels: often
  - key: q6b
    topic: Avoids harsh weather
    codes: [1, 0]
    labels: yes_no
    ask_if: {item: q6a, codes: [1]}
  - key: q6c
    topic: Symptoms in harsh weather
    codes: [1, 2, 3, 4]
    labels: often
    ask_if: {item: q6a, codes: [2, 3, 4]}
  - key: q7
    topic: Own rating of health
    codes: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
    unlabelled_codes: [2, 3, 4, 5, 6, 7, 8, 9]
    show_codes: true
