import { type Loop, loopsOf } from '../table/heap.js';

/** See assembly/ for each of these. */
export const loops =
  loopsOf<
    Record<
      | 'adjacentSpans'
      | 'boundsOfFloats'
      | 'boundsOfIntegers'
      | 'boundsOfText'
      | 'countPresent'
      | 'dictionaryOfFixed'
      | 'dictionaryOfText'
      | 'dropNullBits'
      | 'dropNulls'
      | 'flagLevels'
      | 'fromBigEndian'
      | 'fromInt96'
      | 'joinPrefixes'
      | 'joinStreams'
      | 'packDeltas'
      | 'packIndices'
      | 'plainSpans'
      | 'plainText'
      | 'sizeOfDeltas'
      | 'rowsEnd'
      | 'slotsOf'
      | 'snappy'
      | 'snappyOfNeighbours'
      | 'spread'
      | 'startDeltas'
      | 'startWhole'
      | 'sumOfLengths'
      | 'textSpans'
      | 'unlz4'
      | 'unpackBools'
      | 'unpackDeltas'
      | 'unpackFlags'
      | 'unpackRuns'
      | 'unsnappy'
      | 'widenSmall',
      Loop
    >
  >('#parquet.wasm');
