// The renderer's two programs. Row 0 of a framebuffer is the first in memory, so nothing is flipped.
import { libc } from "../../../system/index.js";
import { GL, gles, glResult } from "./libraries.js";

const PREAMBLE = "#version 300 es\nprecision highp float;\n";

const VERTEX = `
layout(location = 0) in vec2 corner;
void main() { gl_Position = vec4(corner, 0.0, 1.0); }`;

export const SOLID = `
uniform vec4 colour;
out vec4 result;
void main() { result = colour; }`;

// A pixel's source depends only on its own position, so it is the same however a frame is clipped.
export const TEXTURED = `
uniform highp sampler2D source;
uniform mat3x2 toTexture;
uniform vec4 bounds;
uniform bool swapRedAndBlue;
out vec4 result;
void main() {
  vec2 point = clamp(toTexture * vec3(gl_FragCoord.xy, 1.0), bounds.xy, bounds.zw);
  vec4 texel = texture(source, point / vec2(textureSize(source, 0)));
  result = swapRedAndBlue ? texel.bgra : texel;
}`;

function attach(program: number, kind: number, source: string): void {
  const shader = gles.int("glCreateShader", kind);
  const text = libc.pointer("strdup", PREAMBLE + source);
  gles.void("glShaderSource", shader, 1, BigInt64Array.of(text), 0n);
  libc.void("free", text);
  gles.void("glCompileShader", shader);
  gles.void("glAttachShader", program, shader);
  gles.void("glDeleteShader", shader);
}

/** Builds a program in the current context, which frees it in the end. */
export function createProgram(fragment: string): number {
  const program = gles.int("glCreateProgram");
  attach(program, GL.VERTEX_SHADER, VERTEX);
  attach(program, GL.FRAGMENT_SHADER, fragment);
  gles.void("glLinkProgram", program);
  if (glResult("glGetProgramiv", program, GL.LINK_STATUS)) return program;
  const log = Buffer.alloc(1024);
  gles.void("glGetProgramInfoLog", program, log.length, 0n, log);
  throw new Error(`The driver refuses a shader: ${log.toString("utf8", 0, log.indexOf(0))}`);
}
