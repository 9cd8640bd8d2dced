# Model-translated from the English stand-in wording. Not a validated translation.
title: Vivir con su problema de corazón
instructions: |
  Verá 36 frases cortas. Piense en cómo se siente estos días a causa de su corazón.
  Elija Verdadero si la frase va con usted, y Falso si no. Por favor, responda a todas.
  Cuatro son sobre actividades. Si no hace alguna por un motivo que no es su corazón, elija Falso.
  Le llevará unos 5 minutos.
stem.heart: Estos días, a causa de su corazón, ¿esto es verdadero o falso?
question.q1: Las piernas se me cansan enseguida.
label.truth.1: Verdadero
label.truth.0: Falso
question.q2: Se me revuelve el estómago.
question.q3: Se me hinchan las piernas.
question.q4: Me preocupa quedarme sin aire si salgo.
question.q5: Me da miedo hacer más de la cuenta.
question.q6: El menor esfuerzo me deja sin aire.
question.q7: Me da miedo forzarme.
question.q8: Lavarme o vestirme me lleva mucho rato.
stem.activity: Estos días, a causa de su corazón, ¿esto es verdadero o falso? Si no lo hace por otro motivo, elija Falso.
question.q9: Me cuesta correr.
question.q10: Me cuesta trotar, hacer ejercicio o bailar.
question.q11: Me cuesta unirme a los juegos de los niños.
question.q12: Me cuesta cortar el césped o pasar la aspiradora.
question.q13: Siento agotamiento.
question.q14: Tengo poca energía.
question.q15: A menudo me entra sueño.
question.q16: Tengo que descansar más veces.
question.q17: Hasta las cosas pequeñas me cuestan mucho trabajo.
question.q18: Tengo poca fuerza en los músculos.
question.q19: Me entra frío con poca cosa.
question.q20: El sueño se me corta muchas veces por la noche.
question.q21: Me siento frágil.
question.q22: Me frustro.
question.q23: Me entran nervios.
question.q24: Me enojo con facilidad.
question.q25: Me cuesta estar en calma.
question.q26: No siento que lleve las riendas de mi vida.
question.q27: Disfruto de la vida menos de lo que podría.
question.q28: Confío menos en mí que antes.
question.q29: Me cuesta mantener una vida social.
question.q30: Algunos sitios a los que quiero ir están fuera de mi alcance.
question.q31: Temo que unas vacaciones me sienten mal.
question.q32: He tenido que cambiar mi forma de vivir.
question.q33: No puedo hacer toda mi parte por mi familia.
question.q34: Tengo que depender de otras personas.
question.q35: Tomar las pastillas es un fastidio.
question.q36: Me pierdo cosas que quiero hacer.
staff_instructions: |
  Ofrezca un lugar tranquilo. Las respuestas deben ser las del propio paciente. Lleva unos 5 minutos.
  Diga: «Piense en cómo se siente estos días a causa de su corazón. En cada frase, responda verdadero o falso».
  Explique que las preguntas 9 a 12 son sobre actividades. Si una no se hace por un motivo ajeno al corazón, la respuesta es falso.
  Si lee en voz alta, lea cada frase tal como está, sin dar pistas con la voz ni con gestos.
  Al final, compruebe que las 36 tienen respuesta. Si falta una, el total queda vacío.
copyright: Texto provisional escrito para epro y traducido por un modelo (model-translated), sin validar. No es el LVD-36 publicado, que pertenece a sus autores, O'Leary y Jones.
