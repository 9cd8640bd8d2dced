title: Your daily symptom diary
instructions: |
  Please fill in this diary once each evening, on your own.
  Think about the last 24 hours only. Every question needs an answer, so pick the one that fits best.
  If you miss a day, it cannot be filled in later. Just carry on the next evening.
stem.day: Think about the last 24 hours.
question.q1: How bad was any breathlessness you had?
label.severity.0: Not at all
label.severity.1: Mild
label.severity.2: Moderate
label.severity.3: Severe
label.severity.4: Very severe
question.q2: How bad was any breathlessness when you did something light, like a slow walk or cooking?
label.activity.0: Not at all
label.activity.1: Mild
label.activity.2: Moderate
label.activity.3: Severe
label.activity.4: Very severe
label.activity.5: I was too breathless to do it
label.activity.9: I did not try this
question.q3: How bad was any breathlessness when you did something that takes a bit more effort, like housework or lifting?
question.q6: How often did you feel out of breath?
label.q6.0: Never
label.q6.1: Rarely
label.q6.2: Sometimes
label.q6.3: Often
label.q6.4: Almost always
question.q7: How bad was any tiredness you felt?
question.q8: How bad was any racing, thumping or fluttering of your heart?
question.q9: How bad was any pain in your chest?
question.q10: How bad was any dizziness you felt?
question.q11: Did you faint (pass out) at any time?
label.q11.0: No
label.q11.1: Yes
staff_instructions: |
  Ask the patient to answer once each evening, alone, about the last 24 hours only.
  Explain that no question can be skipped. The activity questions have an answer for something they did not try, and another for being too breathless to do it.
  Explain that a missed day cannot be made up, and that a week needs at least 4 days to be scored.
  Say that staff may not see the answers straight away, and make sure they know whom to call in an emergency.
copyright: Stand-in wording written for epro. It is not the published HCMSQ, which belongs to MyoKardia / Bristol Myers Squibb.
