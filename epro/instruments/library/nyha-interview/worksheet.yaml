# What a core-lab grader sees. The layout and the conflict rules are epro's own: the paper publishes neither.
# A rule points at answers that pull different ways. None leads to a class.
labels:
  - items: [q1a, q1c, q1d, q2a, q2c, q3a, q3c, q3d, q3e, q4a, q5a, q5c, q6a, q6c]
    codes: [1, 2, 3, 4]
    words: [Never, Rarely, Sometimes, Frequently]
  - items: [q1b, q3b, q5b, q6b]
    codes: [1, 0]
    words: [Avoids it because of symptoms, Does not avoid it for symptoms]
  - items: [q2b]
    codes: [1, 0]
    words: [Would expect symptoms, Would not expect symptoms]

activities:
  - name: Stairs, 8 to 12 steps
    done: q1a
    if_never: q1b
    symptoms: [{item: q1c, caption: At a normal pace}, {item: q1d, caption: Quickly}]
  - name: Strenuous or long effort
    done: q2a
    if_never: q2b
    symptoms: [{item: q2c}]
  - name: Walking on the flat
    done: q3a
    if_never: q3b
    symptoms:
      - {item: q3c, caption: Under 1 block}
      - {item: q3d, caption: Over 2 blocks}
      - {item: q3e, caption: Slower than usual}
  - name: Hills
    done: q5a
    if_never: q5b
    symptoms: [{item: q5c}]
  - name: Harsh weather
    done: q6a
    if_never: q6b
    symptoms: [{item: q6c}]

overall:
  - {item: q4a, caption: Symptoms at rest or asleep}
  - {item: q7, caption: "Own rating: 1 near death, 10 normal"}

conflicts:
  - says: Stairs bring symptoms more often at a normal pace than quickly.
    higher: [q1c, q1d]
  - says: A short walk brings symptoms more often than a long one.
    higher: [q3c, q3d]
  - says: Symptoms at rest, yet an activity never brings any.
    when: {items: [q4a], codes: [3, 4]}
    yet: {items: [q1c, q2c, q3d, q5c], codes: [1]}
  - says: Symptoms on a short flat walk, yet none on something harder.
    when: {items: [q3c], codes: [3, 4]}
    yet: {items: [q1d, q2c, q5c], codes: [1]}
  - says: Symptoms on stairs at a normal pace, yet none on strenuous effort.
    when: {items: [q1c], codes: [3, 4]}
    yet: {items: [q2c], codes: [1]}
  - says: Avoids stairs or flat walks, yet does something harder.
    when: {items: [q1b, q3b], codes: [1]}
    yet: {items: [q2a, q5a], codes: [3, 4]}
  - says: Avoids an activity for symptoms, yet expects none on strenuous effort.
    when: {items: [q1b, q3b, q5b], codes: [1]}
    yet: {items: [q2b], codes: [0]}
  - says: A near-normal own rating, yet symptoms at rest or on a short walk.
    when: {items: [q7], codes: [9, 10]}
    yet: {items: [q3c, q4a], codes: [3, 4]}
  - says: A very low own rating, yet a hard activity never brings symptoms.
    when: {items: [q7], codes: [1, 2, 3]}
    yet: {items: [q2c, q5c], codes: [1]}
