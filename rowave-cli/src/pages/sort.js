// A click on a heading sorts its table, and the gallery follows the table's order.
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
    for (const row of rows.sort((a, b) => (ascending ? compare(a, b) : compare(b, a)))) {
      body.append(row);
      const link = row.querySelector("a");
      const figure = link && document.getElementById(link.hash.slice(1));
      if (figure) figure.parentNode.append(figure);
    }
  };
  heading.tabIndex = 0;
  heading.addEventListener("click", sort);
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sort());
}
