title: Your everyday activities
instructions: |
  I am going to ask about some everyday activities, and whether they leave you breathless or tired.
  Please answer from your own experience, as you are at present. Please do not tell me which treatment you had.
  Many questions ask how often. Never means at no time. Rarely means occasionally. Sometimes means a fair part of the time. Frequently means mostly.
question.q1a: How often do you go up a set of stairs, about 8 to 12 steps?
label.often.1: Never
label.often.2: Rarely
label.often.3: Sometimes
label.often.4: Frequently
question.q1b: Do you keep away from stairs because they would leave you breathless or tired?
label.yes_no.1: Yes
label.yes_no.0: No
question.q1c: When you take those stairs at your normal pace, how often does it leave you breathless or tired?
question.q1d: When you take those stairs quickly, how often does it leave you breathless or tired?
question.q2a: How often do you do something that takes hard effort, or effort over a long time?
question.q2b: If you tried, would you expect it to leave you breathless or tired?
question.q2c: How often does that kind of effort leave you breathless or tired?
question.q3a: How often do you go for a walk where the ground is flat?
question.q3b: Do you keep from such walks because they would leave you breathless or tired?
question.q3c: How often does a flat walk shorter than one block leave you breathless or tired?
question.q3d: How often does a flat walk longer than two blocks leave you breathless or tired?
question.q3e: On the flat, how often is your pace slower than usual?
question.q4a: How often does breathlessness or tiredness come on while you are resting or asleep?
question.q5a: How often do you go up a hill on foot?
question.q5b: Do you keep away from hills because they would leave you breathless or tired?
question.q5c: How often does going up a hill leave you breathless or tired?
question.q6a: How often are you outdoors on a cold, windy, hot or humid day?
question.q6b: Do you stay in on such days because going out would leave you breathless or tired?
question.q6c: How often does being out on such a day leave you breathless or tired?
question.q7: What number would you give your health, where 1 is near death and 10 is normal?
label.q7.1: Near death
label.q7.10: Normal
staff_instructions: |
  Go ahead only if you are a trained clinician, have no other part in the trial and do not know this patient's treatment.
  Ask everyone else to leave the room. By telephone, ask the patient to be alone.
  Say: "Please answer from your own experience. Please do not tell me which treatment you had."
  Explain the four answers first. Say: "Never means at no time. Rarely means occasionally. Sometimes means a fair part of the time. Frequently means mostly."
  In this interview, symptoms means being breathless or tired.
  Read each question as written. Never coach the patient or suggest an answer.
  Do not give a class. A core-lab grader does that from the answers.
copyright: Stand-in wording written for epro. It is not the published interview, which belongs to Acorn Cardiovascular.
