title: Your health and daily life
instructions: |
  Your answers help the study learn how your health affects your daily life. It takes about 5 minutes.
  Find a quiet place, away from family and friends. Most questions are about the last 4 weeks. A few are about now.
  Please answer them all, with one answer each. Some look alike, but each asks something different.
  If you are not sure, give the best answer you can. You can leave a comment at the end.
question.general: All in all, how is your health?
label.general.1: Excellent
label.general.2: Very good
label.general.3: Good
label.general.4: Fair
label.general.5: Poor
question.thermometer: Picture a thermometer that measures health, from 0 to 100. Where on it is your health now?
label.thermometer.0: Death, or the worst health there could be
label.thermometer.100: The best health there could be
stem.period: Think about the last 4 weeks.
question.q1: Did your health stop you from doing your job, your housework or your studies?
label.role.1: Yes, always
label.role.2: Yes, sometimes
label.role.3: No
question.q2: How bad was any pain in your body?
label.q2.1: None
label.q2.2: Very mild
label.q2.3: Mild
label.q2.4: Moderate
label.q2.5: Severe
label.q2.6: Very severe
question.q3: How far did your health or your feelings get in the way of your social life?
label.extent.1: Not at all
label.extent.2: A little
label.extent.3: Moderately
label.extent.4: Quite a bit
label.extent.5: Extremely
question.q4: Did your health rule out some tasks in your job, housework or studies, or cut how much you could do?
question.q5: How far did pain get in the way of your work, at home or elsewhere?
stem.limit: As you are now, does your health hold you back from…
question.q6a: very hard effort, like a run or a heavy lift?
label.limit.1: Yes, a lot
label.limit.2: Yes, a little
label.limit.3: No
question.q6b: medium effort, like shifting a chair or bringing in the shopping?
question.q6c: going up a slope or some stairs?
question.q6d: looking after yourself, like having meals, washing and getting dressed?
stem.share: For what share of the last 4 weeks…
question.q7a: did your health cut down your social life?
label.share.1: All of it
label.share.2: Most of it
label.share.3: A good bit of it
label.share.4: Some of it
label.share.5: A little of it
label.share.6: None of it
question.q7b: was it hard to stay focused on one thing?
question.q7c: was it hard to think things through?
question.q7d: were you calm?
question.q7e: were you in low spirits?
question.q7f: were you tired?
question.q7g: was your energy enough for your plans?
question.q7h: were you happy?
question.q7i: did things slip your mind?
stem.truth: How true is this for you now?
question.q8a: I am in excellent health.
label.truth.1: Definitely true
label.truth.2: Mostly true
label.truth.3: Not sure
label.truth.4: Mostly false
label.truth.5: Definitely false
question.q8b: Lately I have not felt well.
question.comment: Is there anything you would like to add about your answers?
staff_instructions: |
  Give this form before the patient sees a provider or is asked anything else about health. It is for ages 12 and up.
  Use a quiet place, away from family and friends.
  Say what the study is for, and that the form takes about 5 minutes.
  Say: "Most questions cover the last 4 weeks. Please answer them all, with one answer each. Some look alike, but they differ. If you are not sure, give your best answer or leave a comment."
  Read the instructions out and answer any questions. Then leave the patient to it, unless this is an interview.
  Offer large print. Interview, in person or by telephone, anyone who cannot read, see or cope with the form.
  In an interview, be friendly but neutral. Read slowly and clearly, and leave longer queries until afterwards.
  If the patient cannot answer, a surrogate believed to represent their views may. Record it as a surrogate's form.
  Afterwards, check for gaps. If the form was not done, record why.
copyright: Stand-in wording written for epro. It is not the published ACTG QOL 601-602 health survey, which belongs to the ACTG Outcomes Committee.
