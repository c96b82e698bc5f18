SwaggerUIBundle({
  dom_id: "#swagger-ui",
  url: document.getElementById("swagger-ui").dataset.document,
  deepLinking: true,
  // The default sends the document to a public validator.
  validatorUrl: "none",
});
