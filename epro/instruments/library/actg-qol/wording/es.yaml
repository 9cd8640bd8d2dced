# Model-translated from the English stand-in wording. Not a validated translation.
title: Su salud y su vida diaria
instructions: |
  Sus respuestas ayudan al estudio a saber cómo afecta su salud a su vida diaria. Le llevará unos 5 minutos.
  Busque un lugar tranquilo, lejos de familiares y amigos. Casi todas las preguntas son sobre las últimas 4 semanas. Unas pocas son sobre ahora.
  Por favor, responda a todas, con una respuesta en cada una. Algunas se parecen, pero cada una pregunta algo distinto.
  Si tiene dudas, dé la mejor respuesta que pueda. Al final puede dejar un comentario.
question.general: En conjunto, ¿cómo es su salud?
label.general.1: Excelente
label.general.2: Muy buena
label.general.3: Buena
label.general.4: Regular
label.general.5: Mala
question.thermometer: Imagine un termómetro que mide la salud, de 0 a 100. ¿En qué punto está su salud ahora?
label.thermometer.0: La muerte, o la peor salud que pueda haber
label.thermometer.100: La mejor salud que pueda haber
stem.period: Piense en las últimas 4 semanas.
question.q1: ¿Le impidió su salud hacer su trabajo, las tareas de la casa o sus estudios?
label.role.1: Sí, siempre
label.role.2: Sí, a veces
label.role.3: No
question.q2: Si le dolió el cuerpo, ¿cómo fue el dolor?
label.q2.1: No tuve dolor
label.q2.2: Muy leve
label.q2.3: Leve
label.q2.4: Moderado
label.q2.5: Fuerte
label.q2.6: Muy fuerte
question.q3: ¿Cuánto estorbaron su salud o sus emociones en su vida social?
label.extent.1: Nada
label.extent.2: Un poco
label.extent.3: Moderadamente
label.extent.4: Bastante
label.extent.5: Muchísimo
question.q4: ¿Le impidió su salud algunas tareas del trabajo, de la casa o de los estudios, o le hizo rendir menos?
question.q5: ¿Cuánto le estorbó el dolor en su trabajo, en casa o fuera de ella?
stem.limit: Tal como está ahora, ¿le frena su salud en lo siguiente?
question.q6a: Un esfuerzo muy grande, como una carrera o levantar mucho peso
label.limit.1: Sí, mucho
label.limit.2: Sí, un poco
label.limit.3: No
question.q6b: Un esfuerzo mediano, como mover una silla o entrar la compra
question.q6c: Subir una cuesta o unas escaleras
question.q6d: Cuidar de usted, como al comer, lavarse y ponerse la ropa
stem.share: Piense en las últimas 4 semanas. ¿Durante qué parte de ese tiempo le pasó esto?
question.q7a: Su salud redujo su vida social
label.share.1: Todo el tiempo
label.share.2: La mayor parte
label.share.3: Una buena parte
label.share.4: Alguna parte
label.share.5: Una pequeña parte
label.share.6: En ningún momento
question.q7b: Le costó centrarse en una sola cosa
question.q7c: Le costó pensar bien las cosas
question.q7d: Estuvo en calma
question.q7e: Tuvo el ánimo bajo
question.q7f: Sintió cansancio
question.q7g: Le alcanzó la energía para sus planes
question.q7h: Se sintió feliz
question.q7i: Se le olvidaron cosas
stem.truth: ¿Hasta qué punto es esto cierto para usted ahora?
question.q8a: Gozo de una salud excelente.
label.truth.1: Totalmente cierto
label.truth.2: Bastante cierto
label.truth.3: No lo sé
label.truth.4: Bastante falso
label.truth.5: Totalmente falso
question.q8b: Últimamente no me he encontrado bien.
question.comment: ¿Quiere añadir algo sobre sus respuestas?
staff_instructions: |
  Entregue este cuestionario antes de que el paciente vea a un profesional o se le pregunte nada más sobre su salud. Es para personas de 12 años o más.
  Use un lugar tranquilo, lejos de familiares y amigos.
  Explique para qué es el estudio y que el cuestionario lleva unos 5 minutos.
  Diga: «Casi todas las preguntas son sobre las últimas 4 semanas. Por favor, responda a todas, con una respuesta en cada una. Algunas se parecen, pero son distintas. Si tiene dudas, dé su mejor respuesta o deje un comentario».
  Lea las instrucciones en voz alta y aclare las dudas. Después deje al paciente a solas, salvo que sea una entrevista.
  Ofrezca letra grande. Entreviste, en persona o por teléfono, a quien no pueda leer, ver o manejar el cuestionario.
  En una entrevista, sea amable pero neutral. Lea despacio y con claridad, y deje las consultas largas para después.
  Si el paciente no puede responder, puede hacerlo alguien que se crea que representa su opinión. Regístrelo como respuesta de un representante.
  Al terminar, compruebe que no falta nada. Si no se hizo el cuestionario, anote por qué.
copyright: Texto provisional escrito para epro y traducido por un modelo (model-translated), sin validar. No es la encuesta de salud ACTG QOL 601-602 publicada, que pertenece al ACTG Outcomes Committee.
