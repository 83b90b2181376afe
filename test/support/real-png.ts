// zlib and libpng, marked so that a program can tell them from the system's.
import { appending, type RealLibrary, requiring, type User } from "./real-libraries.ts";

export function pngStack(linkage: "shared" | "static", blocks: object = {}): RealLibrary[] {
  const isStatic = linkage === "static";
  const lean = ["-DPNG_TESTS=OFF", "-DPNG_EXECUTABLES=OFF"];
  return [
    {
      name: "zlib",
      debianSource: "zlib",
      // Its CMake project always builds both forms.
      blocks: { buildWith: isStatic ? { configure: ".", args: ["--static"] } : "cmake", ...blocks },
      marks: {
        "zlib.h": appending("#define OUR_ZLIB"),
        "zutil.c": (text) => text.replace("need dictionary", "our zlib"),
        // Debian leaves out this file, which CMakeLists.txt names.
        "win32/zlib1.rc": () => "",
      },
    },
    {
      name: "png",
      debianSource: "libpng1.6",
      blocks: {
        buildWith: { cmake: ".", args: [...lean, `-DPNG_${isStatic ? "SHARED" : "STATIC"}=OFF`] },
        packedDependencies: { "dep/zlib": "org:zlib:1.0" },
        ...blocks,
      },
      marks: {
        "png.h": appending("#define OUR_PNG"),
        "png.c": (text) =>
          appending(requiring("zlib.h", "OUR_ZLIB"))(
            text.replace('"libpng version ', '"our libpng '),
          ),
      },
    },
  ];
}

export function pngUser(linkage: "shared" | "static"): User {
  return {
    module: "png",
    pkgConfig: "libpng",
    cmake: { package: "PNG", target: "PNG::PNG" },
    language: "c",
    source: `${requiring("png.h", "OUR_PNG")}\n${requiring("zlib.h", "OUR_ZLIB")}
static void show(void) {
  png_image image = { .version = PNG_IMAGE_VERSION, .width = 1, .height = 1 };
  png_alloc_size_t size = 0;
  int isWritten = png_image_write_to_memory(&image, 0, &size, 0, "x", 0, 0);
  printf("%.10s, %s, %d\\n", png_get_copyright(0) + 1, zError(Z_NEED_DICT), isWritten);
}`,
    shown: "our libpng, our zlib, 1",
    libraries: /\/lib(z|png\w*)\.so/,
    loaded: linkage === "shared" ? 2 : 0,
  };
}
