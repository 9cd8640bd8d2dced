title: How your symptoms have changed
instructions: |
  There is just one question. Think back to how you were when you started this study.
  No answer is right or wrong. Choose the one that fits you best.
question.change: Taken together, how are your heart symptoms now, next to when you started this study?
label.change.1: Very much better
label.change.2: Much better
label.change.3: A little better
label.change.4: No change
label.change.5: A little worse
label.change.6: Much worse
label.change.7: Very much worse
staff_instructions: |
  Never give this at baseline: it asks about change since then.
  Say: "Think back to how you were when you started this study, and compare it with now. Choose the answer that fits you best."
  The answer must be the patient's own. Do not remind them of earlier answers or test results.
  If you read aloud, read all seven answers, with no hint by voice or gesture.
copyright: Stand-in wording written for epro. The PGIC is a generic question; use the words in your protocol.
