// Requests to S3, through the AWS SDK, which finds the credentials and the endpoint and retries by itself.
import type * as Sdk from '@aws-sdk/client-s3';
import { invalid, messageOf } from '../errors.js';
import { loadPeer } from '../peers.js';
import { quoted } from '../wording.js';
import { redacted } from './paths.js';
import { fillFrom, withRetries } from './retries.js';
import type { Found } from './types.js';

let current: { readonly settings: string; readonly client: Promise<Sdk.S3> } | undefined;

async function newClient(): Promise<Sdk.S3> {
  const { S3 } = loadPeer<typeof Sdk>('@aws-sdk/client-s3', 'An s3:// path');
  // On Node 20 it would print eight lines about its own future releases, once for every thread.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const custom = Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL);
  return new S3({
    // The SDK has no region of its own to fall back on, and S3 says where a bucket really is.
    region: await new S3().config.region().catch(() => 'us-east-1'),
    followRegionRedirects: true,
    maxAttempts: Number(process.env.AWS_MAX_ATTEMPTS) || 6,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
    responseChecksumValidation: 'WHEN_REQUIRED',
    // Other makers' servers seldom have a name for each bucket, or the newest checksums.
    ...(custom && { forcePathStyle: true, requestChecksumCalculation: 'WHEN_REQUIRED' }),
  });
}

export function placeOf(path: string): { Bucket: string; Key: string } {
  const [, Bucket, Key = ''] = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/s.exec(path) ?? [];
  if (Bucket) return { Bucket, Key };
  throw invalid(
    `${quoted(redacted(path))} is not of the form s3://bucket/key.`,
    'Credentials go in the environment or in the AWS configuration.',
  );
}

const statusOf = (error: unknown): number | undefined => (error as Sdk.S3ServiceException).$metadata?.httpStatusCode;

/** The SDK's errors hold whole requests and responses, so only their gist is passed on. */
function plainError(error: unknown): Error {
  const [status, { name, code }] = [statusOf(error), error as NodeJS.ErrnoException];
  const isDenied = status === 401 || status === 403 || name === 'CredentialsProviderError';
  const kind = isDenied ? 'S3_DENIED' : name === 'NoSuchBucket' ? name : status === 404 ? 'ENOENT' : undefined;
  const detail = status && /^Unknown/.test(messageOf(error)) ? `S3 answered ${status}` : messageOf(error) || code;
  const reason = status === 403 ? `S3 denied access (${/^Unknown|^\d/.test(name) ? 403 : name})` : String(detail);
  return Object.assign(new Error(reason.replace(/\.$/, '')), { code: kind ?? (status ? name : 'S3_UNREACHABLE') });
}

export async function request<T>(send: (s3: Sdk.S3) => Promise<T>): Promise<T> {
  const settings = JSON.stringify(Object.entries(process.env).filter(([name]) => /^AWS_(?!SDK_JS)/.test(name)));
  if (current?.settings !== settings) current = { settings, client: newClient() };
  return send(await current.client).catch((error) => Promise.reject(plainError(error)));
}

export interface S3Object extends Found {
  readonly path: string;
}

export function foundOf(size = 0, etag = '', modified?: Date): Found {
  return { kind: 'file', size, modified: modified?.getTime() ?? 0, stamp: `${size}:${etag.replaceAll('"', '')}` };
}

/** Those whose paths start with `prefix`. With `shallow`, what is further down is given as the names of its folders. */
export async function listObjects(
  prefix: string,
  shallow = false,
): Promise<{ objects: S3Object[]; folders: string[] }> {
  const { Bucket, Key: Prefix } = placeOf(prefix);
  const found = { objects: [] as S3Object[], folders: [] as string[] };
  let ContinuationToken: string | undefined;
  do {
    const page = await request((s3) =>
      s3.listObjectsV2({ Bucket, Prefix, ContinuationToken, Delimiter: shallow ? '/' : undefined }),
    );
    // Consoles make an empty object for each folder.
    for (const { Key, Size, ETag, LastModified } of page.Contents ?? [])
      if (!Key!.endsWith('/'))
        found.objects.push({ ...foundOf(Size, ETag, LastModified), path: `s3://${Bucket}/${Key}` });
    for (const folder of page.CommonPrefixes ?? []) found.folders.push(folder.Prefix!.slice(Prefix.length, -1));
    ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
  } while (ContinuationToken);
  return found;
}

/** Fills `into`, unless the object is not the one with this stamp. Says whether it was. */
export function readObjectRange(path: string, into: Uint8Array, position: number, stamp?: string): Promise<boolean> {
  const wanted = { ...placeOf(path), Range: `bytes=${position}-${position + into.length - 1}` };
  return withRetries(async () => {
    const { Body, ETag, ContentRange } = await request((s3) => s3.getObject(wanted));
    const body = Body as NodeJS.ReadableStream & AsyncIterable<Uint8Array> & { destroy(): void };
    const isSame = !stamp || foundOf(Number(ContentRange?.split('/')[1]), ETag).stamp === stamp;
    if (isSame) await fillFrom(body, into);
    else body.destroy();
    return isSame;
  });
}
