/* The scene formats. The first part names one, and the second and third are its text files. */
#include "src/synth/scene.h"
#include "lib/text.h"
#include "tests/fuzz/fuzz.h"

static const struct {
    const char *name, *files[2];
    ml_scene_request request;
} formats[] = {
    { "json", { "scene/scene.json" }, { .path = "scene", .from = "a", .to = "b" } },
    { "vsrs", { "scene/view.cfg", "scene/cameras.txt" }, { .path = "scene/view.cfg" } },
    { "microsoft",
      { "msr/calibParams-ballet.txt" },
      { .path = "msr", .from = "cam0", .to = "cam1" } },
    { "2006",
      { "2006/dmin.txt" },
      { .path = "2006", .from = "1", .to = "3", .disparity_scale = 2 } },
    { "2014", { "2014/calib.txt" }, { .path = "2014", .from = "0", .to = "1" } },
};

static void write_pictures(void)
{
    static const char grey[] = "P2 2 2 255 10 20 30 40", real[] = "Pf 2 2 1\nAAAABBBBAABBBBAA",
                      raw[] = "abcdefghijkl", y4m[] = "YUV4MPEG2 W2 H2\nFRAME\nabcdef";
    static const char *const files[][2] = {
        { "scene/a.png", grey },
        { "scene/a0.png", grey },
        { "scene/a1.png", grey },
        { "scene/a.pfm", real },
        { "scene/a.yuv", raw },
        { "scene/grey.yuv", raw + 4 },
        { "scene/a.y4m", y4m },
        { "msr/color-cam0-f000.png", grey },
        { "msr/depth-cam0-f000.png", grey },
        { "2006/view1.png", grey },
        { "2006/disp1.png", grey },
        { "2014/im0.png", grey },
        { "2014/disp0.pfm", real },
    };
    static bool written;

    for (size_t i = 0; i < ML_COUNT(files) && !written; i++)
        fuzz_write(files[i][0], files[i][1], strlen(files[i][1]));
    written = true;
}

static void check_camera(const ml_camera *camera)
{
    REQUIRE(isfinite(camera->t.x + camera->t.y + camera->t.z));
    for (int row = 0; row < 3; row++)
        REQUIRE(isfinite(ml_dot(camera->K.rows[row], camera->R.rows[row])));
}

static bool try_scene(const ml_scene_request *request, cJSON *notes, ml_error *err)
{
    ml_view views[ML_MAX_SOURCES] = { 0 };
    ml_scene scene;
    const bool taken = ml_scene_open(request, &scene, notes, err) == ML_OK &&
                       ml_scene_check_frames(&scene, err) == ML_OK &&
                       ml_scene_load(&scene, scene.first_frame, views, err) == ML_OK;

    for (int i = 0; taken && i < scene.source_count; i++) {
        check_camera(&scene.target);
        check_camera(&scene.sources[i].camera);
        for (size_t at = 0; at < ml_area(views[i].depth.width, views[i].depth.height); at++)
            REQUIRE(isfinite(views[i].depth.values[at]) && views[i].depth.values[at] >= 0);
    }
    ml_views_free(views);
    ml_scene_free(&scene);
    return taken;
}

bool fuzz_scene(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    write_pictures();
    for (size_t i = 0; i < ML_COUNT(formats); i++) {
        if (!ml_text_after(input->data, formats[i].name) || !fuzz_stays_inside(input, 1)) continue;
        for (int file = 0; file < 2 && formats[i].files[file]; file++)
            fuzz_write_part(formats[i].files[file], input, 1 + file);
        return try_scene(&formats[i].request, notes, err);
    }
    ml_error_set(err, "not tried");
    return false;
}
