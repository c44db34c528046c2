/* A leaderboard's plan, with the settings of metrics, fillers and the warp. Nothing is run. */
#include "src/board/plan.h"
#include "tests/fuzz/fuzz.h"

static void check_plan(const cJSON *plan)
{
    const cJSON *cases = ml_json_get(plan, "cases"), *algorithms = ml_json_get(plan, "algorithms");
    const cJSON *row;

    REQUIRE(cases->child && algorithms->child && ml_json_string(plan, "ranked_by"));
    cJSON_ArrayForEach (row, algorithms)
        REQUIRE(*ml_json_string(row, "name") && ml_json_string(row, "kind"));
    cJSON_ArrayForEach (row, cases) {
        const ml_reading reading = ml_case_reading(row);
        REQUIRE(*ml_json_string(row, "name") && reading.width >= 0 && reading.height >= 0 &&
                ml_area(reading.width, reading.height) <= ML_MAX_PIXELS);
        if (!ml_case_has_scene(row)) continue;
        const ml_scene_request request = ml_case_scene_request(row);
        REQUIRE(isfinite(request.near) && isfinite(request.far) && isfinite(request.move.x) &&
                isfinite(request.move.y) && isfinite(request.move.z));
    }
}

bool fuzz_plan(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    cJSON *written = NULL, *plan = cJSON_CreateObject();
    const bool taken = ml_json_parse_input(input->data, input->size, &written, err) == ML_OK &&
                       ml_plan_parse(written, &(ml_plan_changes){ 0 }, plan, err) == ML_OK;

    (void)notes;
    if (taken) check_plan(plan);
    cJSON_Delete(written);
    cJSON_Delete(plan);
    return taken;
}
