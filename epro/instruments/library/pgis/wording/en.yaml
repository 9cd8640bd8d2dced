title: Your symptoms overall
instructions: |
  There is just one question. Think about all your heart symptoms together, over the last 7 days.
  No answer is right or wrong. Choose the one that fits you best.
question.severity: Taken together, how bad were your heart symptoms in the last 7 days?
label.severity.0: No symptoms
label.severity.1: Mild
label.severity.2: Moderate
label.severity.3: Severe
label.severity.4: Very severe
staff_instructions: |
  Say: "Think about all your heart symptoms together, over the last 7 days. Choose the answer that fits you best."
  The answer must be the patient's own. Do not remind them of earlier answers or test results.
  If you read aloud, read all five answers, with no hint by voice or gesture.
copyright: Stand-in wording written for epro. The PGIS is a generic question; use the words in your protocol.
