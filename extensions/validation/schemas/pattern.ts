/** Compiles a schema's pattern. Unicode mode is preferred, but it refuses harmless escapes that people write, such as `\-`. */
export function toRegExp(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'u');
  } catch {
    return new RegExp(pattern);
  }
}
