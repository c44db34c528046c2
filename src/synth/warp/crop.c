#include "src/synth/warp/crop.h"

#include "lib/memory.h"
#include "src/synth/warp/raster.h"

enum { LEFT, RIGHT, TOP, BOTTOM, SIDES };

static ml_block side_of(ml_block block, int side)
{
    if (side == RIGHT) block.left += block.width - 1;
    if (side == BOTTOM) block.top += block.height - 1;
    *(side <= RIGHT ? &block.width : &block.height) = 1;
    return block;
}

static double share_of_holes(const ml_plane *holes, ml_block block)
{
    double count = 0;

    for (int y = block.top; y < block.top + block.height; y++)
        for (int x = block.left; x < block.left + block.width; x++)
            count += ml_plane_get(holes, ml_index(holes->width, x, y)) != 0;
    return count / (double)ml_area(block.width, block.height);
}

/* Takes a line at a time off the side that has most holes. */
static ml_block clean_block(const ml_plane *holes)
{
    ml_block block = { 0, 0, holes->width, holes->height };

    for (;;) {
        double most = 0;
        int worst = SIDES;
        for (int side = 0; side < SIDES; side++) {
            const bool has_room = side <= RIGHT ? 2 * (block.width - 1) >= holes->width
                                                : 2 * (block.height - 1) >= holes->height;
            const double share = share_of_holes(holes, side_of(block, side));
            if (share > most) most = share, worst = has_room ? side : SIDES;
        }
        if (worst == SIDES) return block;
        block.left += worst == LEFT;
        block.top += worst == TOP;
        *(worst <= RIGHT ? &block.width : &block.height) -= 1;
    }
}

static ml_raster cut_out(const ml_warped *warped, ml_block block)
{
    const ml_raster part = ml_raster_new(block.width, block.height);

    for (int y = 0; y < block.height; y++) {
        for (int x = 0; x < block.width; x++) {
            const size_t from = ml_index(warped->holes.width, block.left + x, block.top + y);
            ml_colour *pixel = &part.pixels[ml_index(block.width, x, y)];
            *pixel = ml_colour_get(&warped->view.colour, from);
            (*pixel)[3] = warped->view.depth.values[from];
        }
    }
    return part;
}

void ml_crop_border(ml_warped *warped)
{
    const int width = warped->holes.width, height = warped->holes.height;
    const ml_block block = clean_block(&warped->holes);
    if (share_of_holes(&warped->holes, block) == 1) return;
    ml_raster part = cut_out(warped, block);

#pragma omp parallel for
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const ml_vector p = { (x + 0.5) * block.width / width - 0.5,
                                  (y + 0.5) * block.height / height - 0.5, 1 };
            const size_t at = ml_index(width, x, y);
            const float z = part.pixels[ml_nearest_pixel(p, block.width)][3];
            warped->view.depth.values[at] = z;
            ml_plane_set(&warped->holes, at, z > 0 ? 0 : 255);
            ml_colour_set(&warped->view.colour, at,
                          z > 0 ? ml_raster_cubic(&part, p.x, p.y) : (ml_colour){ 0 });
        }
    }
    ml_raster_free(&part);
}
