// The Stop button and the Escape key. The server runs this every second on a page with controls.
// Viser's own buttons can be folded or scrolled away, and its keys are deaf while a field has the
// focus. So both of these press Viser's Escape key for the page as a whole.

let button = document.getElementById("stop");
if (!button) {
  const stop = () =>
    document.documentElement.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape", code: "Escape" }));
  const hear = (event) => event.isTrusted && event.key === "Escape" && stop();
  window.addEventListener("keydown", hear, { capture: true });

  document.head.appendChild(document.createElement("style")).textContent = `
    #stop { position: fixed; left: 12px; bottom: 12px; z-index: 2147483647; min-width: 180px; padding: 12px;
            border: 0; border-radius: 6px; font: 600 18px system-ui; color: #fff; cursor: pointer; }
    @media (max-width: 600px) { #stop { inset: 12px 12px auto auto; min-width: 120px; } }`;
  button = document.body.appendChild(document.createElement("button"));
  Object.assign(button, { id: "stop", title: "Or press Escape", onclick: stop });
}

const show = (text, color) => {
  button.textContent = text;
  button.style.background = color;
};
show("Stop", "#c92a2a");
clearTimeout(button.silence);
button.silence = setTimeout(() => show("Stop (no connection)", "#666"), 5000);

// Viser does not tie a text field to its label, which a screen reader and a click on it need.
for (const label of document.querySelectorAll("label[for]")) {
  const field = label.closest(".mantine-Flex-root")?.querySelector("input");
  if (field && !label.control) field.id = label.htmlFor;
}
