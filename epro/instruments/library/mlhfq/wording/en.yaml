title: Your life with heart failure
instructions: |
  We would like to know how far heart failure has got in the way of the life you want. Think about the last 4 weeks only.
  Find a quiet moment and take all the time you need. Please answer on your own, without ideas from family or friends. It is your view that counts.
  There are 21 questions. Please give one answer to each, from 0 (no) to 5 (very much).
  If something did not happen, or does not apply to you, choose 0.
  If a question is not clear, you can ask your study team.
stem.impact: In the last 4 weeks, has heart failure held you back from the life you want because of…
question.q1: swelling in your legs or ankles?
lesson.q1: |
  If you had no swelling, choose 0.
  If you are sure the swelling had nothing to do with your heart (a sprained ankle, say), choose 0 too.
  If it may have come from your heart, choose by how much it got in the way of your life, not by how bad the swelling was. All the questions work this way.
label.impact.0: No, or does not apply
label.impact.1: Very little
label.impact.5: Very much
question.q2: needing to stop for a rest in the daytime, in a chair or in bed?
question.q3: trouble with walking, or with stairs?
question.q4: trouble with jobs in the home or garden?
question.q5: trouble getting out and about?
question.q6: poor sleep?
question.q7: trouble spending time with family and friends, or joining in with them?
question.q8: trouble doing paid work?
question.q9: trouble with hobbies, sport or other things you do for fun?
question.q10: trouble with your sex life?
question.q11: cutting down on your favourite foods?
question.q12: getting out of breath?
question.q13: feeling tired or drained of energy?
question.q14: time spent as a patient staying in hospital?
question.q15: what you had to pay for your care?
question.q16: unwanted effects of your medicines or other treatment?
question.q17: feeling like a burden on other people?
question.q18: feeling less in charge of your own life?
question.q19: feeling worried?
question.q20: trouble keeping your mind on things, or remembering them?
question.q21: feeling depressed?
staff_instructions: |
  Give this form first, ahead of any test or conversation that could colour the answers.
  Allow plenty of undisturbed time. A partner or relative must not sway the answers.
  Teach with question 1. Read the introduction, then the question, then its three cases. No swelling is 0. Swelling that surely has another cause, such as a sprain, is 0. Swelling that may come from the heart is rated by its effect on life, not by how bad it was.
  Ask for an answer to all 21. You may read them aloud, but give no hint by voice or gesture. The patient may ask you to explain a question.
  At the end, check that each question has exactly one answer. One that does not apply gets 0.
copyright: Stand-in wording written for epro. It is not the published MLHFQ, which belongs to the University of Minnesota.
