import S3rver from '@20minutes/s3rver';

const options = {
  address: '127.0.0.1',
  port: 0,
  silent: true,
  vhostBuckets: false,
  configureBuckets: [{ name: 'data' }],
};
// It checks the key's id. Its check of signatures rejects the SDK's listings.
const { port } = await new S3rver({ ...options, allowMismatchedSignatures: true, directory: process.argv[2] }).run();
console.log(`port ${port}`);
