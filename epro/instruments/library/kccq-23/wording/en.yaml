title: How your heart affects your days
instructions: |
  We would like to hear how you have been getting on with your heart failure. Most questions are about the last 2 weeks.
  There are 23 questions. No answer is right or wrong.
  For each one, choose the answer that fits you best.
stem.activity: In the last 2 weeks, how far has heart failure held you back from…
question.q1a: getting your clothes on?
label.limit.1: Extremely
label.limit.2: A lot
label.limit.3: Moderately
label.limit.4: A little
label.limit.5: Not at all
label.limit.6: Something else held me back, or I did not try this
question.q1b: having a wash, in the bath or shower?
question.q1c: a walk of about one block, where the ground is flat?
question.q1d: jobs in the garden or home, or bringing in the shopping bags?
question.q1e: going up one set of stairs in one go?
question.q1f: moving fast, at a rush or a jog?
question.q2: Think back to 2 weeks ago. How are your heart symptoms now, next to how they were then?
label.change.1: Much worse
label.change.2: A little worse
label.change.3: About the same
label.change.4: A little better
label.change.5: Much better
label.change.6: I had no symptoms in that time
stem.period: Think about the last 2 weeks.
question.q3: On how many mornings did you wake to find your feet or legs swollen?
label.mornings.1: Every morning
label.mornings.2: Three or more mornings a week, but not all
label.mornings.3: One or two mornings a week
label.mornings.4: Fewer than one morning a week
label.mornings.5: Never
question.q4: How much of a bother were swollen feet or legs?
label.bother.1: An extreme bother
label.bother.2: A big bother
label.bother.3: A moderate bother
label.bother.4: A small bother
label.bother.5: No bother
label.bother.6: I did not have this
question.q5: How often did tiredness hold you back?
label.often.1: Always
label.often.2: Several times a day
label.often.3: Daily
label.often.4: On three or more days a week, but not daily
label.often.5: Once or twice a week
label.often.6: Not as often as once a week
label.often.7: Never
question.q6: How much of a bother was tiredness?
question.q7: How often did being out of breath hold you back?
question.q8: How much of a bother was being out of breath?
question.q9: On how many nights did your breathing make you sleep upright, or propped on three pillows or more?
label.nights.1: Every night
label.nights.2: Three or more nights a week, but not all
label.nights.3: One or two nights a week
label.nights.4: Fewer than one night a week
label.nights.5: Never
question.q10: Suppose your heart symptoms took a turn for the worse. How confident do you feel about the steps to take, or where to get help?
label.extent.1: Not at all
label.extent.2: Not very
label.extent.3: Somewhat
label.extent.4: Mostly
label.extent.5: Completely
question.q11: How clear is it to you how you can help stop your heart symptoms from worsening?
question.q12: How far did heart failure stop you from enjoying life?
label.enjoyment.1: Extremely
label.enjoyment.2: A lot
label.enjoyment.3: Moderately
label.enjoyment.4: A little
label.enjoyment.5: Not at all
question.q13: Imagine your heart stayed just as it is today, for good. How content would you be?
label.content.1: Not at all content
label.content.2: Mostly not content
label.content.3: Partly content
label.content.4: Mostly content
label.content.5: Fully content
question.q14: How often did your heart condition leave you feeling discouraged?
label.discouraged.1: Always
label.discouraged.2: Most of the time
label.discouraged.3: Now and then
label.discouraged.4: Rarely
label.discouraged.5: Never
stem.social: Think about your life in the last 2 weeks. How far has heart failure got in the way of…
question.q15a: your hobbies, and things you do for fun?
label.social.1: Severely
label.social.2: A lot
label.social.3: Moderately
label.social.4: A little
label.social.5: Not at all
label.social.6: This does not apply to me, or something else got in the way
question.q15b: your job, or jobs around the home?
question.q15c: going out to see people you know?
question.q15d: being intimate with someone you love?
staff_instructions: |
  Offer a quiet place and enough time. The answers must be the patient's own.
  Say: "Most of these questions are about the last 2 weeks. No answer is right or wrong. Choose the one that fits you best."
  Explain that the activity questions have an answer for something not done, or held back by another cause.
  If you read aloud, read each question and all its answers as written, with no hint by voice or gesture.
  At the end, check that each of the 23 questions has one answer.
copyright: Stand-in wording written for epro. It is not the published KCCQ, which belongs to J. Spertus / CV Outcomes.
