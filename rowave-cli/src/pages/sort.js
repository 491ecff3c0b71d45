// A click on a heading sorts its table.
for (const heading of document.querySelectorAll(".sortable th")) {
  const sort = () => {
    const body = heading.closest("table").tBodies[0];
    const ascending = heading.getAttribute("aria-sort") !== "ascending";
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");

    const text = (row) => row.cells[heading.cellIndex].textContent;
    const rows = [...body.rows];
    const numeric = rows.every((row) => !Number.isNaN(Number(text(row))));
    const compare = (a, b) => (numeric ? text(a) - text(b) : text(a).localeCompare(text(b), "en", { numeric: true }));
    body.append(...rows.sort((a, b) => (ascending ? compare(a, b) : compare(b, a))));
    body.dispatchEvent(new Event("sorted"));
  };
  heading.tabIndex = 0;
  heading.addEventListener("click", sort);
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sort());
}
