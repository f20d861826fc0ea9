// The calls of OpenGL ES that each frame makes. JavaScript sets everything up, and makes the
// context current. Typed in src/compositor/render/gl/addon.ts.
#include <algorithm>
#include <vector>

#include "common/js.h"
#include "gl/gles.h"

namespace tsinput {
namespace {

using Info = Napi::CallbackInfo;

const Gles& gl() {
  static const Gles functions;
  return functions;
}

struct Box {
  int32_t left, top, right, bottom;
};

// Calls `visit` for the part of each box that lies inside a picture.
template <typename Visit>
void forEachBox(const Napi::Value& edges, int width, int height, Visit visit) {
  const auto [first, length] = elementsOf<const int32_t>(edges);
  for (size_t at = 0; at + 4 <= length; at += 4) {
    const int32_t* edge = first + at;
    const Box box{std::max(edge[0], 0), std::max(edge[1], 0), std::min(edge[2], width),
                  std::min(edge[3], height)};
    if (box.left < box.right && box.top < box.bottom) visit(box);
  }
}

// Moves pixels between GL and memory. The arguments are an image, its address and some boxes.
template <typename Move>
void transfer(const Info& info, uint32_t rowLength, Move move) {
  const auto image = info[0].As<Napi::Object>();
  const int stride = toInt(image.Get("stride"));
  uint8_t* pixels = toAddress(info[1]);
  gl().PixelStorei(rowLength, stride / 4);
  forEachBox(info[2], toInt(image.Get("width")), toInt(image.Get("height")), [&](const Box& box) {
    move(box, pixels + size_t(stride) * box.top + size_t(4) * box.left);
  });
}

void upload(const Info& info) {
  gl().BindTexture(kTexture2d, toInt(info[3]));
  transfer(info, kUnpackRowLength, [](const Box& box, const uint8_t* corner) {
    gl().TexSubImage2D(kTexture2d, 0, box.left, box.top, box.right - box.left, box.bottom - box.top,
                       kRgba, kUnsignedByte, corner);
  });
}

void readBack(const Info& info) {
  transfer(info, kPackRowLength, [](const Box& box, uint8_t* corner) {
    gl().ReadPixels(box.left, box.top, box.right - box.left, box.bottom - box.top, kRgba,
                    kUnsignedByte, corner);
  });
}

// Draws with the two programs of src/compositor/render/gl/shaders.ts.
class Painter : public Napi::ObjectWrap<Painter> {
 public:
  explicit Painter(const Info& info) : ObjectWrap(info) {
    construct([&] {
      if (!gl().isComplete)
        throw codedError(info.Env(), "UNSUPPORTED", "libGLESv2.so.2 lacks OpenGL ES 3.0.");
      solid_ = toInt(info[0]);
      textured_ = toInt(info[1]);
      colour_ = gl().GetUniformLocation(solid_, "colour");
      toTexture_ = gl().GetUniformLocation(textured_, "toTexture");
      bounds_ = gl().GetUniformLocation(textured_, "bounds");
      swap_ = gl().GetUniformLocation(textured_, "swapRedAndBlue");
    });
  }

  void begin(const Info& info) {
    width_ = toInt(info[0]);
    height_ = toInt(info[1]);
    gl().Viewport(0, 0, width_, height_);
  }

  void fill(const Info& info) {
    const auto channel = [rgb = toInt(info[1])](int shift) {
      return (rgb >> shift & 0xff) / 255.f;
    };
    gl().UseProgram(solid_);
    gl().Uniform4f(colour_, channel(16), channel(8), channel(0), 1);
    gl().Disable(kBlend);
    drawBoxes(info[0]);
  }

  void draw(const Info& info) {
    const auto [numbers, count] = elementsOf<const float>(info[2]);
    if (count != 10) throw Napi::RangeError::New(info.Env(), "not a matrix and bounds");
    const int32_t filter = info[3].ToBoolean() ? kLinear : kNearest;
    gl().UseProgram(textured_);
    gl().BindTexture(kTexture2d, toInt(info[1]));
    gl().TexParameteri(kTexture2d, kTextureMinFilter, filter);
    gl().TexParameteri(kTexture2d, kTextureMagFilter, filter);
    gl().UniformMatrix3x2fv(toTexture_, 1, /* transpose */ 1, numbers);
    gl().Uniform4f(bounds_, numbers[6], numbers[7], numbers[8], numbers[9]);
    gl().Uniform1i(swap_, info[4].ToBoolean());
    (info[5].ToBoolean() ? gl().Enable : gl().Disable)(kBlend);
    drawBoxes(info[0]);
  }

 private:
  void drawBoxes(const Napi::Value& edges) {
    corners_.clear();
    forEachBox(edges, width_, height_, [this](const Box& box) {
      const float left = 2.f * box.left / width_ - 1, right = 2.f * box.right / width_ - 1;
      const float top = 2.f * box.top / height_ - 1, bottom = 2.f * box.bottom / height_ - 1;
      corners_.insert(corners_.end(), {left, top, right, top, left, bottom,  //
                                       right, top, right, bottom, left, bottom});
    });
    if (corners_.empty()) return;
    gl().VertexAttribPointer(0, 2, kFloat, 0, 0, corners_.data());
    gl().DrawArrays(kTriangles, 0, static_cast<int32_t>(corners_.size() / 2));
  }

  uint32_t solid_ = 0, textured_ = 0;
  int32_t colour_ = 0, toTexture_ = 0, bounds_ = 0, swap_ = 0;
  int width_ = 0, height_ = 0;
  std::vector<float> corners_;
};

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports["upload"] = Napi::Function::New(env, upload);
  exports["readBack"] = Napi::Function::New(env, readBack);
  exports["Painter"] = Painter::DefineClass(env, "Painter",
                                            {Painter::InstanceMethod<&Painter::begin>("begin"),
                                             Painter::InstanceMethod<&Painter::fill>("fill"),
                                             Painter::InstanceMethod<&Painter::draw>("draw")});
  return exports;
}

}  // namespace
}  // namespace tsinput

using tsinput::init;
NODE_API_MODULE(gl, init)
