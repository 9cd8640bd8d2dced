# Model-translated from the English stand-in wording. Not a validated translation.
title: Sus actividades de cada día
instructions: |
  Le voy a preguntar por algunas actividades de cada día, y si le causan falta de aire o cansancio.
  Por favor, responda según su propia experiencia, tal como está en la actualidad. No me diga qué tratamiento recibió.
  Muchas preguntas son sobre la frecuencia. Nunca quiere decir en ningún momento. Rara vez, en alguna ocasión. A veces, una buena parte del tiempo. Con frecuencia, la mayor parte del tiempo.
question.q1a: ¿Con qué frecuencia sube un tramo de escaleras, de unos 8 a 12 escalones?
label.often.1: Nunca
label.often.2: Rara vez
label.often.3: A veces
label.often.4: Con frecuencia
question.q1b: ¿Evita las escaleras porque le causarían falta de aire o cansancio?
label.yes_no.1: Sí
label.yes_no.0: No
question.q1c: Cuando sube esas escaleras a su paso normal, ¿con qué frecuencia le falta el aire o se cansa?
question.q1d: Cuando sube esas escaleras deprisa, ¿con qué frecuencia le falta el aire o se cansa?
question.q2a: ¿Con qué frecuencia hace algo que exige un esfuerzo grande, o un esfuerzo durante mucho rato?
question.q2b: Si lo intentara, ¿cree que le faltaría el aire o se cansaría?
question.q2c: Con ese tipo de esfuerzo, ¿con qué frecuencia le falta el aire o se cansa?
question.q3a: ¿Con qué frecuencia sale a caminar por un sitio llano?
question.q3b: ¿Evita esos paseos porque le causarían falta de aire o cansancio?
question.q3c: Al caminar en llano menos de una cuadra (manzana), ¿con qué frecuencia le falta el aire o se cansa?
question.q3d: Al caminar en llano más de dos cuadras (manzanas), ¿con qué frecuencia le falta el aire o se cansa?
question.q3e: En llano, ¿con qué frecuencia va a un paso más lento de lo habitual?
question.q4a: ¿Con qué frecuencia le viene la falta de aire o el cansancio mientras descansa o duerme?
question.q5a: ¿Con qué frecuencia sube una cuesta a pie?
question.q5b: ¿Evita las cuestas porque le causarían falta de aire o cansancio?
question.q5c: Al subir una cuesta, ¿con qué frecuencia le falta el aire o se cansa?
question.q6a: ¿Con qué frecuencia está al aire libre en días de frío, viento, calor o humedad?
question.q6b: ¿Se queda en casa esos días porque salir le causaría falta de aire o cansancio?
question.q6c: Al estar fuera en un día así, ¿con qué frecuencia le falta el aire o se cansa?
question.q7: ¿Qué número le daría a su salud, si 1 es cerca de la muerte y 10 es normal?
label.q7.1: Cerca de la muerte
label.q7.10: Normal
staff_instructions: |
  Siga solo si es un profesional clínico formado, no tiene otro papel en el ensayo y no conoce el tratamiento de este paciente.
  Pida a los demás que salgan de la sala. Por teléfono, pida al paciente que esté a solas.
  Diga: «Por favor, responda según su propia experiencia. No me diga qué tratamiento recibió».
  Explique primero las cuatro respuestas. Diga: «Nunca quiere decir en ningún momento. Rara vez, en alguna ocasión. A veces, una buena parte del tiempo. Con frecuencia, la mayor parte del tiempo».
  En esta entrevista, los síntomas son la falta de aire y el cansancio.
  Lea cada pregunta tal como está. Nunca oriente al paciente ni le sugiera una respuesta.
  No asigne una clase. Lo hace un evaluador del laboratorio central a partir de las respuestas.
copyright: Texto provisional escrito para epro y traducido por un modelo (model-translated), sin validar. No es la entrevista publicada, que pertenece a Acorn Cardiovascular.
