"""Has Tint, the WGSL compiler of Chromium, compile shaders, and fails if it says anything.

Usage: tint.py FILE[:ENTRY_POINT]... With an entry point, a compute pipeline is made too, on WebGPU's default limits.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

FLAGS = ["--enable-unsafe-webgpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

COMPILE = """async ([code, entryPoint]) => {
    // The first request may come before the GPU process is ready.
    const adapter = async () => (await navigator.gpu.requestAdapter()) ?? navigator.gpu.requestAdapter();
    window.device ??= await (await adapter()).requestDevice();
    const module = device.createShaderModule({ code });
    const said = (await module.getCompilationInfo()).messages.map((each) => `${each.lineNum}: ${each.message}`);
    if (entryPoint && said.length === 0) {
        const pipeline = device.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint } });
        await pipeline.catch((error) => said.push(error.message));
    }
    return said;
}"""


def main(arguments: list[str]) -> int:
    is_clean = True
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS).new_page()
        # WebGPU needs a secure context, which a folder on disk is.
        page.goto(Path(__file__).resolve().parent.as_uri())
        for argument in arguments:
            path, _, entry_point = argument.partition(":")
            for message in page.evaluate(COMPILE, [Path(path).read_text(), entry_point]):
                print(f"{path}:{message}")
                is_clean = False
    return 0 if is_clean else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
