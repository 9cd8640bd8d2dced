format: 1
id: nyha-class
version: 1
name: New York Heart Association class, by the site's clinician
short_name: NYHA class
owner: Public classification
reference: Kubo et al., J Card Fail 2004
respondent: clinician
modes: [rating, paper]
minutes: 1
may_decline: false
headline: class

items:
  - key: class
    topic: NYHA class
    codes: [1, 2, 3, 4]

scores:
  - name: class
    label: NYHA class
    minimum: 1
    maximum: 4
    higher_is: worse
    rule:
      items: [class]
