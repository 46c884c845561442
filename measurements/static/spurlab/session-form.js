// Each method asks for options of its own; they follow the method chosen, and keep what was typed.
const options = document.getElementById("options");
const form = options.closest("form");

form.elements.procedure.addEventListener("change", async () => {
  const typed = [...new FormData(form)].filter(([name, text]) => (name.startsWith("cell-") && text) || name === "procedure");
  const response = await fetch(`${options.dataset.address}?${new URLSearchParams(typed)}`, { redirect: "manual" });
  if (response.ok) options.innerHTML = await response.text();
});

// A finding about the limit leads here, and the own limit is folded away.
if (location.hash === "#options") {
  options.querySelector("details")?.toggleAttribute("open", true);
  options.scrollIntoView();
}
