// The function of the JavaScript benchmark: a checksum of a text, a label and a score, which no engine has built in.
export function enrich(id3, v1, v2, v3) {
  let check = 0;
  for (let i = 0; i < id3.length; i++) check = (check * 31 + id3.charCodeAt(i)) % 97;
  return { label: `${v1 > 3 ? 'high' : 'low'}-${check}`, score: (v3 * v2) / (check + 1) };
}

export function eachRow({ id1, id2, id3, id4, id5, id6, v1, v2, v3 }) {
  const { label, score } = enrich(id3, v1, v2, v3);
  return { id1, id2, id3, id4, id5, id6, v1, v2, v3, label, score };
}

export const allRows = (_, { rows }) => rows().map(eachRow);

/** The columns that it does not touch are passed on as they are, which the other engines' jobs do too. */
export function someColumns(table, { rows }) {
  const [label, score] = [new Array(table.numRows), new Float64Array(table.numRows)];
  rows({ columns: ['id3', 'v1', 'v2', 'v3'] }).forEach((row, i) => {
    ({ label: label[i], score: score[i] } = enrich(row.id3, row.v1, row.v2, row.v3));
  });
  return { ...Object.fromEntries(table.schema.names.map((name) => [name, table.getChild(name)])), label, score };
}
