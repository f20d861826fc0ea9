// The part of OpenGL ES 3.0 that a frame needs. It is declared here and looked up at run time, so
// that neither the build nor a user of pixman needs GL's packages.
#pragma once

#include <cstdint>

#include "common/symbol.h"

namespace tsinput {

constexpr uint32_t kTriangles = 0x0004;
constexpr uint32_t kBlend = 0x0BE2;
constexpr uint32_t kUnpackRowLength = 0x0CF2;
constexpr uint32_t kPackRowLength = 0x0D02;
constexpr uint32_t kTexture2d = 0x0DE1;
constexpr uint32_t kUnsignedByte = 0x1401;
constexpr uint32_t kFloat = 0x1406;
constexpr uint32_t kRgba = 0x1908;
constexpr int32_t kNearest = 0x2600;
constexpr int32_t kLinear = 0x2601;
constexpr uint32_t kTextureMagFilter = 0x2800;
constexpr uint32_t kTextureMinFilter = 0x2801;

struct Gles {
  void* const library = dlopen("libGLESv2.so.2", RTLD_NOW);
  // This is false if the library or one of the functions is missing.
  bool isComplete = library != nullptr;

  template <typename Function>
  Function* find(const char* name) {
    Function* found = library ? findSymbol<Function>(name, library) : nullptr;
    isComplete = isComplete && found;
    return found;
  }

#define TSINPUT_GL(Result, name, ...) \
  Result (*const name)(__VA_ARGS__) = find<Result(__VA_ARGS__)>("gl" #name)
  TSINPUT_GL(void, BindTexture, uint32_t, uint32_t);
  TSINPUT_GL(void, Disable, uint32_t);
  TSINPUT_GL(void, DrawArrays, uint32_t, int32_t, int32_t);
  TSINPUT_GL(void, Enable, uint32_t);
  TSINPUT_GL(int32_t, GetUniformLocation, uint32_t, const char*);
  TSINPUT_GL(void, PixelStorei, uint32_t, int32_t);
  TSINPUT_GL(void, ReadPixels, int32_t, int32_t, int32_t, int32_t, uint32_t, uint32_t, void*);
  TSINPUT_GL(void, TexParameteri, uint32_t, uint32_t, int32_t);
  TSINPUT_GL(void, TexSubImage2D, uint32_t, int32_t, int32_t, int32_t, int32_t, int32_t, uint32_t,
             uint32_t, const void*);
  TSINPUT_GL(void, Uniform1i, int32_t, int32_t);
  TSINPUT_GL(void, Uniform4f, int32_t, float, float, float, float);
  TSINPUT_GL(void, UniformMatrix3x2fv, int32_t, int32_t, uint8_t, const float*);
  TSINPUT_GL(void, UseProgram, uint32_t);
  TSINPUT_GL(void, VertexAttribPointer, uint32_t, int32_t, uint32_t, uint8_t, int32_t, const void*);
  TSINPUT_GL(void, Viewport, int32_t, int32_t, int32_t, int32_t);
#undef TSINPUT_GL
};

}  // namespace tsinput
