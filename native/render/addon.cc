// pixman's regions and blending, on mapped memory. Typed in src/compositor/render/addon.ts.
#include <pixman.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "common/js.h"
#include "render/memory.h"

namespace tsinput {
namespace {

using Info = Napi::CallbackInfo;

// A region is built from the four edges of each box. One box may come as a plain array, which is
// much cheaper to make than an Int32Array.
struct Region : pixman_region32_t {
  explicit Region(const Napi::Value& value) : pixman_region32_t{} {
    if (value.IsTypedArray()) {
      auto edges = value.As<Napi::Int32Array>();
      pixman_region32_init_rects(this, reinterpret_cast<pixman_box32_t*>(edges.Data()),
                                 static_cast<int>(edges.ElementLength() / 4));
      return;
    }
    const auto edge = [&](uint32_t index) { return toInt(value.As<Napi::Array>().Get(index)); };
    const pixman_box32_t box{edge(0), edge(1), edge(2), edge(3)};
    pixman_region32_init_rects(this, &box, 1);
  }
  Region(const Region&) = delete;
  ~Region() { pixman_region32_fini(this); }
};

template <auto operation>
Napi::Value combine(const Info& info) {
  Region first(info[0]), second(info[1]);
  operation(&first, &first, &second);
  int count = 0;
  const pixman_box32_t* boxes = pixman_region32_rectangles(&first, &count);
  auto edges = Napi::Int32Array::New(info.Env(), 4 * static_cast<size_t>(count));
  if (count > 0) memcpy(edges.Data(), boxes, edges.ByteLength());
  return edges;
}

class Memory : public Napi::ObjectWrap<Memory> {
 public:
  explicit Memory(const Info& info) : ObjectWrap(info) {
    construct([&] {
      mapping_ = std::make_unique<Mapping>(toInt(info[0]), toInt64(info[1]), toInt64(info[2]));
      if (!mapping_->address) throw systemError(info.Env(), "mmap");
    });
  }

  Mapping& mapping() {
    if (!mapping_) throw codedError(Env(), "CLOSED", "The memory is unmapped.");
    return *mapping_;
  }

  void grow(const Info& info) {
    if (!mapping().grow(toInt64(info[0]))) throw systemError(info.Env(), "mremap");
  }

  // A buffer that is scanned out may never be read, so this reads the last byte itself.
  Napi::Value isTruncated(const Info& info) {
    if (!mapping_) return Napi::Boolean::New(info.Env(), false);
    const volatile uint8_t* last = span(toInt64(info[0]) - 1, 1);
    Access access(mapping_.get());
    static_cast<void>(*last);
    return Napi::Boolean::New(info.Env(), mapping_->faulted);
  }

  void close(const Info&) { mapping_.reset(); }

  Napi::Value read(const Info& info) {
    auto bytes = Napi::Uint8Array::New(info.Env(), toInt64(info[1]));
    Access access(&mapping());
    memcpy(bytes.Data(), span(toInt64(info[0]), bytes.ByteLength()), bytes.ByteLength());
    return bytes;
  }

  void write(const Info& info) {
    auto bytes = info[1].As<Napi::Uint8Array>();
    Access access(&mapping());
    memcpy(span(toInt64(info[0]), bytes.ByteLength()), bytes.Data(), bytes.ByteLength());
  }

  void withAddress(const Info& info) {
    const auto address = reinterpret_cast<uint64_t>(span(toInt64(info[0]), toInt64(info[1])));
    Access access(&mapping());
    info[2].As<Napi::Function>().Call({Napi::BigInt::New(info.Env(), address)});
  }

  uint8_t* span(size_t offset, size_t bytes) {
    const size_t size = mapping().size;
    if (offset > size || bytes > size - offset) throw Napi::RangeError::New(Env(), "not mapped");
    return mapping().address + offset;
  }

 private:
  std::unique_ptr<Mapping> mapping_;
  AtThreadExit atExit_{Env(), [this] { mapping_.reset(); }};
};

// An image is made for each call, since growing a pool moves its memory. It lies in a `memory`, or
// else at an `address`, which the caller keeps safe with `withAddress`.
struct Image {
  explicit Image(const Napi::Value& value) {
    auto object = value.As<Napi::Object>();
    const int stride = toInt(object.Get("stride"));
    width = toInt(object.Get("width"));
    height = toInt(object.Get("height"));
    if (width > 0 && height > 0 && stride / 4 >= width) {
      const auto format = object.Get("opaque").ToBoolean() ? PIXMAN_x8r8g8b8 : PIXMAN_a8r8g8b8;
      // The last row of a cropped image may end with the mapping.
      uint8_t* pixels = locate(object, size_t(stride) * (height - 1) + size_t(4) * width);
      image = pixman_image_create_bits_no_clear(format, width, height,
                                                reinterpret_cast<uint32_t*>(pixels), stride);
    }
    if (!image) throw Napi::RangeError::New(value.Env(), "not an image");
  }
  Image(const Image&) = delete;
  ~Image() { pixman_image_unref(image); }

  uint8_t* locate(const Napi::Object& object, size_t bytes) {
    if (const Napi::Value address = object.Get("address"); address.IsBigInt())
      return toAddress(address);
    Memory* memory = Memory::Unwrap(object.Get("memory").As<Napi::Object>());
    mapping = &memory->mapping();
    return memory->span(toInt64(object.Get("offset")), bytes);
  }

  pixman_image_t* image = nullptr;
  Mapping* mapping = nullptr;
  int width, height;
};

void composite(pixman_op_t operation, pixman_image_t* source, int x, int y, const Image& target,
               Region& clip) {
  pixman_region32_intersect_rect(&clip, &clip, 0, 0, target.width, target.height);
  pixman_image_set_clip_region32(target.image, &clip);
  const pixman_box32_t box = clip.extents;
  pixman_image_composite32(operation, source, nullptr, target.image, box.x1 + x, box.y1 + y, 0, 0,
                           box.x1, box.y1, box.x2 - box.x1, box.y2 - box.y1);
}

void fill(const Info& info) {
  const Image target(info[0]);
  Region clip(info[1]);
  const auto channel = [rgb = toInt(info[2])](int shift) {
    return static_cast<uint16_t>((rgb >> shift & 0xff) * 0x101);
  };
  const pixman_color_t colour{channel(16), channel(8), channel(0), 0xffff};
  pixman_image_t* solid = pixman_image_create_solid_fill(&colour);
  Access access(target.mapping);
  composite(PIXMAN_OP_SRC, solid, 0, 0, target, clip);
  pixman_image_unref(solid);
}

// Makes a transform start from the picture's corner, or from the nearest pixel of the target, and
// returns that pixel. The offset from the target's own corner need not fit pixman's 16 bits.
std::pair<int, int> startFromCorner(pixman_f_transform& toSource, const Image& target) {
  pixman_f_transform toTarget;
  if (!pixman_f_transform_invert(&toTarget, &toSource)) return {0, 0};
  const double x = std::clamp<double>(std::round(toTarget.m[0][2]), 0, target.width);
  const double y = std::clamp<double>(std::round(toTarget.m[1][2]), 0, target.height);
  for (double* row : {toSource.m[0], toSource.m[1]}) row[2] += row[0] * x + row[1] * y;
  return {static_cast<int>(x), static_cast<int>(y)};
}

void draw(const Info& info) {
  const Image target(info[0]), source(info[2]);
  Region clip(info[1]);
  pixman_f_transform exact{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  auto matrix = info[3].As<Napi::Array>();
  bool whole = true;
  for (uint32_t index = 0; index < 6; index++) {
    const double value = matrix.Get(index).As<Napi::Number>().DoubleValue();
    exact.m[index / 3][index % 3] = value;
    whole = whole && (index % 3 == 2 || value == 0 || value == 1 || value == -1);
  }
  const bool onlyMoves = exact.m[0][0] == 1 && exact.m[1][1] == 1;
  int x = 0, y = 0;
  if (onlyMoves) {
    x = static_cast<int>(exact.m[0][2]);
    y = static_cast<int>(exact.m[1][2]);
  } else {
    const auto [left, top] = startFromCorner(exact, target);
    x = -left;
    y = -top;
    pixman_transform_t transform;
    if (!pixman_transform_from_pixman_f_transform(&transform, &exact)) return;
    pixman_image_set_transform(source.image, &transform);
    pixman_image_set_filter(source.image, whole ? PIXMAN_FILTER_NEAREST : PIXMAN_FILTER_BILINEAR,
                            nullptr, 0);
    // Without padding, the edge of a scaled picture would fade.
    pixman_image_set_repeat(source.image, PIXMAN_REPEAT_PAD);
  }
  Access toTarget(target.mapping), toSource(source.mapping);
  composite(info[4].ToBoolean() ? PIXMAN_OP_OVER : PIXMAN_OP_SRC, source.image, x, y, target, clip);
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports["unite"] = Napi::Function::New(env, combine<pixman_region32_union>);
  exports["intersect"] = Napi::Function::New(env, combine<pixman_region32_intersect>);
  exports["subtract"] = Napi::Function::New(env, combine<pixman_region32_subtract>);
  exports["fill"] = Napi::Function::New(env, fill);
  exports["draw"] = Napi::Function::New(env, draw);
  exports["Memory"] =
      Memory::DefineClass(env, "Memory",
                          {Memory::InstanceMethod<&Memory::grow>("grow"),
                           Memory::InstanceMethod<&Memory::isTruncated>("isTruncated"),
                           Memory::InstanceMethod<&Memory::read>("read"),
                           Memory::InstanceMethod<&Memory::write>("write"),
                           Memory::InstanceMethod<&Memory::withAddress>("withAddress"),
                           Memory::InstanceMethod<&Memory::close>("close")});
  return exports;
}

}  // namespace
}  // namespace tsinput

using tsinput::init;
NODE_API_MODULE(render, init)
