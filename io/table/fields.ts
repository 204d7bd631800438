// The fields of structs, as columns of their own.
import type { Column } from './column.js';

/** It is null where the struct is, whatever the child holds there. */
export function structField({ validity, children }: Column, place: number): Column {
  const child = children[place]!;
  if (!validity || validity === child.validity) return child;
  return { ...child, validity: child.validity?.map((byte, i) => byte & validity[i]!) ?? validity };
}
