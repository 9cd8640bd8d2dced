# Model-translated from the English stand-in wording. Not a validated translation.
title: Su diario de síntomas
instructions: |
  Por favor, complete este diario una vez cada noche, por su cuenta.
  Piense solo en las últimas 24 horas. Todas las preguntas necesitan respuesta, así que elija la que mejor encaje.
  Si se salta un día, no se puede completar después. Simplemente siga la noche siguiente.
stem.day: Piense en las últimas 24 horas.
question.q1: Si le faltó el aire, ¿qué tan fuerte fue?
label.severity.0: Nada
label.severity.1: Leve
label.severity.2: Moderado
label.severity.3: Fuerte
label.severity.4: Muy fuerte
question.q2: Si le faltó el aire al hacer algo ligero, como pasear despacio o cocinar, ¿qué tan fuerte fue?
label.activity.0: Nada
label.activity.1: Leve
label.activity.2: Moderado
label.activity.3: Fuerte
label.activity.4: Muy fuerte
label.activity.5: Me faltaba demasiado el aire para hacerlo
label.activity.9: No lo intenté
question.q3: Si le faltó el aire al hacer algo de más esfuerzo, como tareas de la casa o levantar cosas, ¿qué tan fuerte fue?
question.q6: ¿Con qué frecuencia sintió que le faltaba el aire?
label.q6.0: Nunca
label.q6.1: Rara vez
label.q6.2: A veces
label.q6.3: A menudo
label.q6.4: Casi siempre
question.q7: Si sintió cansancio, ¿qué tan fuerte fue?
question.q8: Si notó el corazón acelerado, con golpes o con aleteos, ¿qué tan fuerte fue?
question.q9: Si le dolió el pecho, ¿qué tan fuerte fue?
question.q10: Si sintió mareo, ¿qué tan fuerte fue?
question.q11: ¿Se desmayó (perdió el conocimiento) en algún momento?
label.q11.0: No
label.q11.1: Sí
staff_instructions: |
  Pida al paciente que responda una vez cada noche, a solas, y solo sobre las últimas 24 horas.
  Explique que no se puede saltar ninguna pregunta. Las preguntas sobre actividades tienen una respuesta para lo que no intentó, y otra para cuando le faltaba demasiado el aire para hacerlo.
  Explique que un día perdido no se puede recuperar, y que una semana necesita al menos 4 días para puntuarse.
  Diga que el personal puede tardar en ver las respuestas, y asegúrese de que sabe a quién llamar en una emergencia.
copyright: Texto provisional escrito para epro y traducido por un modelo (model-translated), sin validar. No es el HCMSQ publicado, que pertenece a MyoKardia / Bristol Myers Squibb.
