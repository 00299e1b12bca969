# A rule and an assessment of your own, against ICES's rule. From this folder:
#   mse run own-components.yaml --plugin smoothed_harvest.py --plugin raised_survey.py
extends: quota
title: A harvest rate from a survey

stocks:
  cod:
    surveys:
      winter: {catchability: 0.01, sigma: 0.2}    # invented

regimes:
  fixed: null
  precautionary: null
  own:
    assessment: {method: raised_survey, survey: winter, catchability: 0.01}
    rules:
      - {rule: smoothed_harvest, stock: cod, rate: 0.2}
