// Writing videos through ffmpeg.
#pragma once

#include <string>
#include <string_view>

#include "base/child_process.h"
#include "batch/output/output_file.h"
#include "image/image.h"

namespace diorama {

// Whether the path ends in .mp4, .webm, .gif, .webp or .apng.
bool is_video(std::string_view path);

// Whether that kind of video can hold transparency.
bool video_keeps_alpha(std::string_view path);

// Whether it is lossy, and so heeds VideoFormat::quality.
bool video_takes_quality(std::string_view path);

// The most frames a second that browsers play from that kind of video.
double fastest_frame_rate(std::string_view path);

struct VideoFormat {
  int width = 0;
  int height = 0;
  double fps = 30;
  bool transparent = false;
  int quality = 90;  // 1 to 100
};

// Pipes frames to ffmpeg. The video appears only when finish() succeeds. Throws an output error,
// with ffmpeg's own words, if that is missing or fails. Past the fastest frame rate, frames are dropped
// evenly.
class VideoWriter {
 public:
  VideoWriter(const std::string& path, VideoFormat format);

  const std::string& path() const { return path_; }
  void add(const Image& frame);
  void finish();

 private:
  // Closes ffmpeg's input, waits for it to end, and throws if it failed.
  void wait();

  std::string path_;
  double given_fps_;
  double written_fps_;
  int64_t frames_given_ = 0;
  int64_t frames_written_ = 0;
  OutputFile file_;
  FileDescriptor frames_;
  FileDescriptor messages_;
  ChildProcess ffmpeg_;  // the last, so that it ends before its file is removed
};

}  // namespace diorama
