# Model-translated from the English stand-in wording. Not a validated translation.
title: Sus síntomas en conjunto
instructions: |
  Hay una sola pregunta. Piense en todos sus síntomas del corazón juntos, en los últimos 7 días.
  No hay respuestas buenas ni malas. Elija la que mejor vaya con usted.
question.severity: En conjunto, ¿cómo fueron sus síntomas del corazón en los últimos 7 días?
label.severity.0: Sin síntomas
label.severity.1: Leves
label.severity.2: Moderados
label.severity.3: Fuertes
label.severity.4: Muy fuertes
staff_instructions: |
  Diga: «Piense en todos sus síntomas del corazón juntos, en los últimos 7 días. Elija la respuesta que mejor vaya con usted».
  La respuesta debe ser la del propio paciente. No le recuerde respuestas anteriores ni resultados de pruebas.
  Si lee en voz alta, lea las cinco respuestas, sin dar pistas con la voz ni con gestos.
copyright: Texto provisional escrito para epro y traducido por un modelo (model-translated), sin validar. La PGIS es una pregunta genérica; use las palabras de su protocolo.
