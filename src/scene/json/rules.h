// What involves several keys of one object: contradictions, and defaults that depend on other keys.
#pragma once

#include "scene/json/fields.h"
#include "scene/scene.h"

namespace diorama {

void finish(Output& output, Written& written);
void finish(Camera& camera, Written& written);
void finish(Ramp& ramp, Written& written);
void finish(Material& material, Written& written);
void finish(SceneMesh& mesh, Written& written);
void finish(Ground& ground, Written& written);
void finish(SceneLight& light, Written& written);
void finish(Environment& environment, Written& written);
void finish(Animation& animation, Written& written);

// How many frames it takes to reach the last key; at least 1.
double frames_of_tracks(const Animation& animation);

// What a child of `parent` is before its own keys are read. A group draws nothing itself, so the
// keys that say how it is drawn become its children's defaults.
SceneMesh default_child(const SceneMesh& parent);

// Gives an environment with no source of its own the studio's.
void choose_source(Environment& environment);

Color default_background(ColorSpace space);

// `vector` at length 1, however short it was. It must not be zero.
glm::dvec3 unit(const glm::dvec3& vector);

}  // namespace diorama
