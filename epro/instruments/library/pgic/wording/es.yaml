# Model-translated from the English stand-in wording. Not a validated translation.
title: Cómo han cambiado sus síntomas
instructions: |
  Hay una sola pregunta. Recuerde cómo estaba cuando empezó este estudio.
  No hay respuestas buenas ni malas. Elija la que mejor vaya con usted.
question.change: En conjunto, ¿cómo están ahora sus síntomas del corazón, comparados con cuando empezó este estudio?
label.change.1: Muchísimo mejor
label.change.2: Mucho mejor
label.change.3: Un poco mejor
label.change.4: Sin cambios
label.change.5: Un poco peor
label.change.6: Mucho peor
label.change.7: Muchísimo peor
staff_instructions: |
  No lo use nunca en la visita inicial: pregunta por el cambio desde entonces.
  Diga: «Recuerde cómo estaba cuando empezó este estudio y compárelo con ahora. Elija la respuesta que mejor vaya con usted».
  La respuesta debe ser la del propio paciente. No le recuerde respuestas anteriores ni resultados de pruebas.
  Si lee en voz alta, lea las siete respuestas, sin dar pistas con la voz ni con gestos.
copyright: Texto provisional escrito para epro y traducido por un modelo (model-translated), sin validar. La PGIC es una pregunta genérica; use las palabras de su protocolo.
