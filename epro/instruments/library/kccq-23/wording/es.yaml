# Model-translated from the English stand-in wording. Not a validated translation.
title: Cómo afecta su corazón a sus días
instructions: |
  Nos gustaría saber cómo le ha ido con su insuficiencia cardíaca. Casi todas las preguntas son sobre las últimas 2 semanas.
  Son 23 preguntas. No hay respuestas buenas ni malas.
  En cada una, elija la respuesta que mejor vaya con usted.
stem.activity: En las últimas 2 semanas, ¿cuánto le ha frenado la insuficiencia cardíaca en lo siguiente?
question.q1a: Ponerse la ropa
label.limit.1: Muchísimo
label.limit.2: Mucho
label.limit.3: Moderadamente
label.limit.4: Un poco
label.limit.5: Nada
label.limit.6: Me frenó otra cosa, o no lo intenté
question.q1b: Lavarse, en la bañera o en la ducha
question.q1c: Dar un paseo de una cuadra (manzana), más o menos, por un sitio llano
question.q1d: Hacer tareas del jardín o de la casa, o entrar las bolsas de la compra
question.q1e: Subir un tramo de escaleras de una sola vez
question.q1f: Moverse rápido, con prisa o al trote
question.q2: Recuerde cómo estaba hace 2 semanas. ¿Cómo están ahora sus síntomas del corazón, comparados con entonces?
label.change.1: Mucho peor
label.change.2: Un poco peor
label.change.3: Más o menos igual
label.change.4: Un poco mejor
label.change.5: Mucho mejor
label.change.6: No tuve síntomas en ese tiempo
stem.period: Piense en las últimas 2 semanas.
question.q3: ¿Cuántas mañanas notó al despertar los pies o las piernas hinchados?
label.mornings.1: Todas las mañanas
label.mornings.2: Tres o más mañanas por semana, pero no todas
label.mornings.3: Una o dos mañanas por semana
label.mornings.4: Menos de una mañana por semana
label.mornings.5: Nunca
question.q4: ¿Cuánta molestia le causó tener los pies o las piernas hinchados?
label.bother.1: Muchísima molestia
label.bother.2: Mucha molestia
label.bother.3: Una molestia moderada
label.bother.4: Poca molestia
label.bother.5: Ninguna molestia
label.bother.6: No me pasó
question.q5: ¿Con qué frecuencia le frenó el cansancio?
label.often.1: Siempre
label.often.2: Varias veces al día
label.often.3: A diario
label.often.4: Tres o más días por semana, pero no a diario
label.often.5: Una o dos veces por semana
label.often.6: Menos de una vez por semana
label.often.7: Nunca
question.q6: ¿Cuánta molestia le causó el cansancio?
question.q7: ¿Con qué frecuencia le frenó la falta de aire?
question.q8: ¿Cuánta molestia le causó la falta de aire?
question.q9: ¿Cuántas noches tuvo que sentarse para dormir, o apoyarse en tres almohadas o más, por su respiración?
label.nights.1: Todas las noches
label.nights.2: Tres o más noches por semana, pero no todas
label.nights.3: Una o dos noches por semana
label.nights.4: Menos de una noche por semana
label.nights.5: Nunca
question.q10: Suponga que sus síntomas del corazón van a peor. ¿Hasta qué punto confía en saber qué pasos dar o dónde pedir ayuda?
label.extent.1: Nada
label.extent.2: No mucho
label.extent.3: Algo
label.extent.4: Bastante
label.extent.5: Por completo
question.q11: ¿Hasta qué punto tiene claro cómo puede ayudar a que sus síntomas del corazón no empeoren?
question.q12: ¿Cuánto le impidió la insuficiencia cardíaca disfrutar de la vida?
label.enjoyment.1: Muchísimo
label.enjoyment.2: Mucho
label.enjoyment.3: Moderadamente
label.enjoyment.4: Un poco
label.enjoyment.5: Nada
question.q13: Imagine que su corazón se quedara para siempre tal como está hoy. ¿Hasta qué punto estaría conforme?
label.content.1: Nada conforme
label.content.2: Poco conforme
label.content.3: Conforme en parte
label.content.4: Bastante conforme
label.content.5: Del todo conforme
question.q14: ¿Con qué frecuencia le causó desánimo su problema de corazón?
label.discouraged.1: Siempre
label.discouraged.2: La mayor parte del tiempo
label.discouraged.3: De vez en cuando
label.discouraged.4: Rara vez
label.discouraged.5: Nunca
stem.social: Piense en su vida en las últimas 2 semanas. ¿Cuánto le ha estorbado la insuficiencia cardíaca en lo siguiente?
question.q15a: Sus aficiones y lo que hace para divertirse
label.social.1: Muchísimo
label.social.2: Mucho
label.social.3: Moderadamente
label.social.4: Un poco
label.social.5: Nada
label.social.6: No es mi caso, o me lo impidió otra cosa
question.q15b: Su trabajo o las tareas de la casa
question.q15c: Salir a ver a personas que conoce
question.q15d: La intimidad con alguien a quien quiere
staff_instructions: |
  Ofrezca un lugar tranquilo y tiempo suficiente. Las respuestas deben ser las del propio paciente.
  Diga: «Casi todas las preguntas son sobre las últimas 2 semanas. No hay respuestas buenas ni malas. Elija la que mejor vaya con usted».
  Explique que las preguntas sobre actividades tienen una respuesta para lo que no se hizo o se vio frenado por otra causa.
  Si lee en voz alta, lea cada pregunta y todas sus respuestas tal como están, sin dar pistas con la voz ni con gestos.
  Al final, compruebe que cada una de las 23 preguntas tiene una respuesta.
copyright: Texto provisional escrito para epro y traducido por un modelo (model-translated), sin validar. No es el KCCQ publicado, que pertenece a J. Spertus / CV Outcomes.
