/* Drawing: lines, circles, shaded triangles, filling, dithering, and rays in floating point. */
#include "runtime.h"

enum { WIDTH = 128, HEIGHT = 96 };

typedef struct {
  int x, y, depth;
} Vertex;

static uint8_t *pixels;

static bool is_inside(int x, int y) { return x >= 0 && x < WIDTH && y >= 0 && y < HEIGHT; }

static void plot(int x, int y, int shade) {
  if (is_inside(x, y)) pixels[y * WIDTH + x] = shade;
}

static void draw_line(Vertex from, Vertex to, int shade) {
  int across = to.x > from.x ? 1 : -1, down = to.y > from.y ? 1 : -1;
  int width = (to.x - from.x) * across, height = (to.y - from.y) * down;
  for (int error = width - height;;) {
    plot(from.x, from.y, shade);
    if (from.x == to.x && from.y == to.y) return;
    int doubled = 2 * error;
    if (doubled >= -height) error -= height, from.x += across;
    if (doubled <= width) error += width, from.y += down;
  }
}

static void draw_circle(Vertex centre, int radius, int shade) {
  for (int x = radius, y = 0, error = 1 - radius; x >= y; y++) {
    for (int quarter = 0; quarter < 4; quarter++) {
      int long_way = quarter & 1 ? x : -x, short_way = quarter & 2 ? y : -y;
      plot(centre.x + long_way, centre.y + short_way, shade);
      plot(centre.x + short_way, centre.y + long_way, shade);
    }
    if (error < 0) error += 2 * y + 3;
    else error += 2 * (y - x--) + 5;
  }
}

static int edge(Vertex a, Vertex b, int x, int y) { return (b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x); }

static void draw_triangle(const Vertex *corners, uint8_t *depths) {
  int area = edge(corners[0], corners[1], corners[2].x, corners[2].y);
  if (area <= 0) return;
  int left = WIDTH, right = 0, top = HEIGHT, bottom = 0;
  for (const Vertex *corner = corners; corner < corners + 3; corner++) {
    if (corner->x < left) left = corner->x;
    if (corner->x > right) right = corner->x;
    if (corner->y < top) top = corner->y;
    if (corner->y > bottom) bottom = corner->y;
  }
  for (int y = top; y <= bottom; y++) {
    int weights[3];
    for (int index = 0; index < 3; index++) weights[index] = edge(corners[(index + 1) % 3], corners[(index + 2) % 3], left, y);
    for (int x = left; x <= right; x++) {
      if ((weights[0] | weights[1] | weights[2]) >= 0 && is_inside(x, y)) {
        int depth = (weights[0] * corners[0].depth + weights[1] * corners[1].depth + weights[2] * corners[2].depth) / area;
        if (depth > depths[y * WIDTH + x]) pixels[y * WIDTH + x] = depths[y * WIDTH + x] = depth;
      }
      weights[0] -= corners[2].y - corners[1].y;
      weights[1] -= corners[0].y - corners[2].y;
      weights[2] -= corners[1].y - corners[0].y;
    }
  }
}

static uint32_t flood(int start, int shade) {
  uint16_t *queue = allocate(WIDTH * HEIGHT * sizeof *queue);
  int old = pixels[start];
  uint32_t count = 0;
  if (old == shade) return 0;
  pixels[queue[count++] = start] = shade;
  for (uint32_t done = 0; done < count; done++) {
    for (int way = 0; way < 4; way++) {
      int x = queue[done] % WIDTH + (way == 0) - (way == 1), y = queue[done] / WIDTH + (way == 2) - (way == 3);
      if (is_inside(x, y) && pixels[y * WIDTH + x] == old) pixels[queue[count++] = y * WIDTH + x] = shade;
    }
  }
  return count;
}

/* Floyd and Steinberg's error diffusion. Gives a checksum of the bits. */
static uint32_t dither(void) {
  int16_t errors[2][WIDTH + 2] = {{0}};
  uint32_t sum = 0, bits = 0;
  for (int y = 0; y < HEIGHT; y++) {
    int16_t *own = errors[y & 1] + 1, *below = errors[~y & 1] + 1;
    memset(below - 1, 0, sizeof *errors);
    for (int x = 0; x < WIDTH; x++) {
      int wanted = pixels[y * WIDTH + x] + own[x] / 16, error = wanted > 127 ? wanted - 255 : wanted;
      own[x + 1] += 7 * error;
      below[x - 1] += 3 * error;
      below[x] += 5 * error;
      below[x + 1] += error;
      bits = bits << 1 | (wanted > 127);
      if (x % 32 == 31) sum = mix(sum, bits);
    }
  }
  return sum;
}

static Vertex near(Vertex centre) {
  Vertex vertex = centre;
  vertex.x += random_below(48) - 24;
  vertex.y += random_below(48) - 24;
  vertex.depth = 1 + random_below(200);
  return vertex;
}

uint32_t drawing(void) {
  pixels = allocate(WIDTH * HEIGHT);
  uint8_t *depths = allocate(WIDTH * HEIGHT);
  for (int shape = 0; shape < 30; shape++) {
    Vertex centre = {random_below(WIDTH), 0, 0}, corners[3];
    centre.y = random_below(HEIGHT);
    for (int index = 0; index < 3; index++) corners[index] = near(centre);
    draw_triangle(corners, depths);
    draw_line(corners[0], near(corners[1]), 255);
    draw_circle(centre, random_below(20), 230);
  }
  uint32_t filled = flood(random_below(WIDTH * HEIGHT), 90);
  return mix(filled, dither());
}

typedef struct {
  float x, y, z;
} Vector;

typedef struct {
  Vector centre;
  float radius, gloss;
} Sphere;

static float dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

static Vector along(Vector from, Vector way, float distance) {
  return (Vector){from.x + way.x * distance, from.y + way.y * distance, from.z + way.z * distance};
}

static float square_root(float value) {
  union {
    float number;
    uint32_t bits;
  } guess = {value};
  guess.bits = guess.bits / 2 + 0x1fc00000;
  for (int round = 0; round < 2; round++) guess.number = (guess.number + value / guess.number) / 2;
  return guess.number;
}

static Vector unit(Vector way) { return along((Vector){0, 0, 0}, way, 1 / square_root(dot(way, way))); }

static const Sphere *nearest(const Sphere *spheres, int count, Vector from, Vector way, float *distance) {
  const Sphere *found = NULL;
  for (const Sphere *sphere = spheres; sphere < spheres + count; sphere++) {
    Vector offset = along(sphere->centre, from, -1);
    float middle = dot(offset, way), rest = sphere->radius * sphere->radius - dot(offset, offset) + middle * middle;
    if (rest <= 0 || middle <= 0) continue;
    float entry = middle - square_root(rest);
    if (entry < 0.01f || (found && entry >= *distance)) continue;
    found = sphere;
    *distance = entry;
  }
  return found;
}

static float brightness(const Sphere *spheres, int count, Vector from, Vector way, int bounces) {
  static const Vector light = {0.6f, 0.64f, -0.48f};
  float distance = 0;
  const Sphere *sphere = nearest(spheres, count, from, way, &distance);
  if (!sphere) return 0.3f + 0.2f * way.y;
  Vector point = along(from, way, distance), normal = unit(along(point, sphere->centre, -1));
  float lit = dot(normal, light);
  if (lit < 0 || nearest(spheres, count, point, light, &distance)) lit = 0;
  if (bounces == 0) return lit;
  Vector mirrored = along(way, normal, -2 * dot(way, normal));
  return (1 - sphere->gloss) * lit + sphere->gloss * brightness(spheres, count, point, mirrored, bounces - 1);
}

uint32_t rays(void) {
  Sphere spheres[] = {{{0, -101, 4}, 100, 0.2f}, {{-1, 0, 4}, 1, 0.5f}, {{1.2f, 0, 3}, 0.7f, 0.8f}};
  spheres[2].centre.y = random_below(100) / 100.0f;
  uint32_t sum = 0;
  for (int row = -4; row < 4; row++) {
    for (int column = -5; column < 5; column++) {
      Vector way = unit((Vector){column, row, 9});
      sum = mix(sum, (int)(255 * brightness(spheres, COUNT(spheres), (Vector){0, 0, 0}, way, 2)));
    }
  }
  return sum;
}
