title: NYHA class
instructions: |
  Give the class that fits the patient at present, from your own assessment.
  Symptoms here are breathlessness, tiredness, palpitations and angina.
question.class: Which class fits the patient at present?
label.class.1: Class I. Ordinary activity is not limited
label.class.2: Class II. Fine at rest; ordinary activity brings symptoms
label.class.3: Class III. Fine at rest; lighter activity than usual brings symptoms
label.class.4: Class IV. Symptoms with any activity, or at rest
staff_instructions: |
  The site's clinician gives the class, from their own assessment of the patient at present.
  Count breathlessness, tiredness, palpitations and angina as symptoms.
  Decide independently. Do not look at the NYHA interview or the central grade first.
copyright: Stand-in wording written for epro. The New York Heart Association classification is public.
