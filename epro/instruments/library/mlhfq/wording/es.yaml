# Model-translated from the English stand-in wording. Not a validated translation.
title: Su vida con insuficiencia cardíaca
instructions: |
  Nos gustaría saber cuánto ha estorbado la insuficiencia cardíaca en la vida que usted quiere. Piense solo en las últimas 4 semanas.
  Busque un momento tranquilo y tómese todo el tiempo que necesite. Por favor, responda por su cuenta, sin ideas de familiares ni amigos. Lo que cuenta es su opinión.
  Son 21 preguntas. Por favor, dé una respuesta a cada una, de 0 (no) a 5 (muchísimo).
  Si algo no le pasó, o no es su caso, elija 0.
  Si una pregunta no está clara, puede consultar a su equipo del estudio.
stem.impact: En las últimas 4 semanas, ¿le ha alejado la insuficiencia cardíaca de la vida que quiere por este motivo?
question.q1: La hinchazón de las piernas o los tobillos
lesson.q1: |
  Si no tuvo hinchazón, elija 0.
  Si sabe con certeza que la hinchazón no tuvo nada que ver con su corazón (un tobillo torcido, por ejemplo), elija también 0.
  Si pudo venir del corazón, elija según cuánto estorbó en su vida, no según lo grande que fue la hinchazón. Todas las preguntas funcionan así.
label.impact.0: No, o no es mi caso
label.impact.1: Muy poco
label.impact.5: Muchísimo
question.q2: Tener que parar a descansar de día, en una silla o en la cama
question.q3: Los problemas para caminar o con las escaleras
question.q4: Los problemas con las tareas de la casa o del jardín
question.q5: Los problemas para salir y moverse por ahí
question.q6: Dormir mal
question.q7: Los problemas para pasar tiempo con familiares y amigos, o para unirse a sus planes
question.q8: Los problemas para hacer un trabajo pagado
question.q9: Los problemas con sus aficiones, el deporte u otras cosas que hace para divertirse
question.q10: Los problemas con su vida sexual
question.q11: Tomar menos de sus comidas favoritas
question.q12: Quedarse sin aire
question.q13: Sentir cansancio o quedarse sin energía
question.q14: El tiempo que pasó en el hospital por un ingreso
question.q15: Lo que tuvo que pagar por su atención médica
question.q16: Los efectos no deseados de sus medicinas u otro tratamiento
question.q17: Sentirse una carga para otras personas
question.q18: Sentir que lleva menos las riendas de su vida
question.q19: Sentir preocupación
question.q20: Los problemas para centrarse en las cosas o para recordarlas
question.q21: Sentir depresión
staff_instructions: |
  Entregue este cuestionario primero, antes de cualquier prueba o conversación que pueda influir en las respuestas.
  Deje tiempo de sobra y sin interrupciones. Ni la pareja ni un familiar deben influir en las respuestas.
  Enseñe con la pregunta 1. Lea la introducción, luego la pregunta y después sus tres casos. Sin hinchazón es 0. La hinchazón que seguro tiene otra causa, como una torcedura, es 0. La que puede venir del corazón se puntúa por su efecto en la vida, no por lo grande que fue.
  Pida una respuesta a las 21. Puede leerlas en voz alta, pero sin dar pistas con la voz ni con gestos. El paciente puede pedirle que le aclare una pregunta.
  Al final, compruebe que cada pregunta tiene una sola respuesta. La que no sea del caso lleva un 0.
copyright: Texto provisional escrito para epro y traducido por un modelo (model-translated), sin validar. No es el MLHFQ publicado, que pertenece a la Universidad de Minnesota.
