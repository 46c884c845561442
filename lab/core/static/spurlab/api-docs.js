import { csrfToken } from "./site.js";

const element = document.getElementById("api");
window.SwaggerUIBundle({
  url: element.dataset.schema,
  domNode: element,
  validatorUrl: null,
  docExpansion: "none",
  defaultModelsExpandDepth: 0,
  requestInterceptor: (request) => ({ ...request, headers: { ...request.headers, "X-CSRFToken": csrfToken() } }),
});
