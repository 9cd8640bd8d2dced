const reference = document.getElementById("reference");
// With a validator, Swagger UI would send the document's address to swagger.io.
SwaggerUIBundle({ domNode: reference, url: reference.dataset.document, validatorUrl: null });
