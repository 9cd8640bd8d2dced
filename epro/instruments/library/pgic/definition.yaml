format: 1
id: pgic
version: 1
name: Patient Global Impression of Change
short_name: PGIC
owner: Generic
reference: Used as an anchor by Reaney et al. 2022, doi:10.1007/s41669-022-00335-5
respondent: patient
modes: [home, tablet, interview, telephone, paper]
minutes: 1
at_baseline: false
headline: change

items:
  - key: change
    topic: Change since the start
    codes: [1, 2, 3, 4, 5, 6, 7]

scores:
  - name: change
    label: Change since the start
    minimum: 1
    maximum: 7
    higher_is: worse
    rule:
      items: [change]
