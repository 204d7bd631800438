import { type Loop, loopsOf } from '../table/heap.js';

/** See assembly/ for each of these. */
export const loops =
  loopsOf<
    Record<
      | 'adjacentSpans'
      | 'boundsOfFloats'
      | 'boundsOfIntegers'
      | 'boundsOfText'
      | 'countLevels'
      | 'countPresent'
      | 'definitionsOf'
      | 'dictionaryOfFixed'
      | 'dictionaryOfText'
      | 'dropNullBits'
      | 'dropNulls'
      | 'endAtNulls'
      | 'enterLists'
      | 'flagLevels'
      | 'flagSlots'
      | 'fromBigEndian'
      | 'fromInt96'
      | 'halves'
      | 'joinPrefixes'
      | 'joinStreams'
      | 'longDecimals'
      | 'lz4'
      | 'packDeltas'
      | 'packIndices'
      | 'plainSpans'
      | 'plainText'
      | 'rowsEnd'
      | 'shortDecimals'
      | 'sizeOfDeltas'
      | 'slotsOf'
      | 'smallIntegers'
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
