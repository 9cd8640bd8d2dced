title: Living with your heart condition
instructions: |
  You will see 36 short sentences. Think about how you feel these days because of your heart.
  Choose True if the sentence fits you, and False if it does not. Please answer every one.
  Four are about activities. If you do not do one of them for a reason that is not your heart, choose False.
  It takes about 5 minutes.
stem.heart: These days, because of your heart, is this true or false?
question.q1: My legs tire easily.
label.truth.1: True
label.truth.0: False
question.q2: I get queasy.
question.q3: My legs puff up.
question.q4: I worry that going out will leave me breathless.
question.q5: I am scared of overdoing things.
question.q6: The smallest effort takes my breath away.
question.q7: I am scared of straining myself.
question.q8: Washing or dressing is slow work for me.
stem.activity: These days, because of your heart, is this true or false? If you do not do this for some other reason, choose False.
question.q9: Running is hard for me.
question.q10: It is hard for me to jog, work out or dance.
question.q11: Joining in with children's games is hard for me.
question.q12: Cutting the grass or vacuuming is hard for me.
question.q13: I am worn out.
question.q14: I have little energy.
question.q15: I am often dozy.
question.q16: I have to take more rests.
question.q17: Even small things feel like hard work.
question.q18: There is little strength in my muscles.
question.q19: It does not take much to make me cold.
question.q20: My sleep is broken many times a night.
question.q21: I feel frail.
question.q22: I get frustrated.
question.q23: I get nervous.
question.q24: I get cross easily.
question.q25: I find it hard to settle.
question.q26: I do not feel in charge of my life.
question.q27: I get less joy from life than I could.
question.q28: I am less sure of myself than I was.
question.q29: Keeping up a social life is hard.
question.q30: Some places I want to visit are beyond me.
question.q31: I fear that a holiday would be bad for me.
question.q32: I have had to change the way I live.
question.q33: I cannot do my full share for my family.
question.q34: I have to rely on other people.
question.q35: Taking my pills is a bother.
question.q36: I miss out on things I want to do.
staff_instructions: |
  Offer a quiet place. The answers must be the patient's own. It takes about 5 minutes.
  Say: "Think about how you feel these days because of your heart. For each sentence, answer true or false."
  Explain that questions 9 to 12 are about activities. One that is not done for a reason other than the heart is false.
  If you read aloud, read each sentence as written, with no hint by voice or gesture.
  At the end, check that all 36 have an answer. One gap leaves the total empty.
copyright: Stand-in wording written for epro. It is not the published LVD-36, which belongs to its authors, O'Leary and Jones.
