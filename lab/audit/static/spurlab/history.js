// An object's history: fetched afresh each time it is opened, and lengthened a page at a time.

const panel = document.querySelector("#history");
const [, holder, failure] = panel.children;
let latest = 0;

async function load(address, show) {
  const request = ++latest;
  const text = await fetch(address).then((reply) => reply.text()).catch(() => "");
  if (request !== latest) return;
  const events = new DOMParser().parseFromString(text, "text/html").querySelector(".events");
  failure.hidden = Boolean(events);
  if (events) show(events);
}

panel.addEventListener("toggle", () => {
  if (!panel.open) return;
  load(panel.dataset.source, (events) => {
    holder.replaceChildren(events);
    if (location.hash === "#history") panel.scrollIntoView();
  });
});

panel.addEventListener("click", (click) => {
  if (click.target.rel !== "next") return;
  click.preventDefault();
  load(click.target.href, (events) => {
    holder.querySelector("tbody").append(...events.querySelectorAll("tbody > tr"));
    holder.querySelector(".paging").replaceWith(events.querySelector(".paging") ?? "");
  });
});

document.querySelector("a[href='#history']")?.addEventListener("click", () => (panel.open = true));
