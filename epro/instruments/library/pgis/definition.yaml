format: 1
id: pgis
version: 1
name: Patient Global Impression of Severity
short_name: PGIS
owner: Generic
reference: Used as an anchor by Reaney et al. 2022, doi:10.1007/s41669-022-00335-5
respondent: patient
modes: [home, tablet, interview, telephone, paper]
minutes: 1
recall: {days: 7}
headline: severity

items:
  - key: severity
    topic: Severity of symptoms
    codes: [0, 1, 2, 3, 4]

scores:
  - name: severity
    label: Severity
    minimum: 0
    maximum: 4
    higher_is: worse
    rule:
      items: [severity]
