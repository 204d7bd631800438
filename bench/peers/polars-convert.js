import pl from 'nodejs-polars';

const [input, output] = process.argv.slice(2);
await pl
  .scanCSV(input, { parseDates: true })
  .sinkParquet(output, { compression: 'snappy', maintainOrder: true })
  .collect();
