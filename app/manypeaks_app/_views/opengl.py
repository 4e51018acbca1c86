"""Draws the lit surface off screen, so that no window depends on OpenGL working."""

import ctypes
import os

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtGui import QGuiApplication, QImage, QOffscreenSurface, QOpenGLContext
from PySide6.QtOpenGL import (
    QOpenGLFramebufferObject,
    QOpenGLFramebufferObjectFormat,
    QOpenGLShader,
    QOpenGLShaderProgram,
)

from manypeaks._scenes import Camera, Extent, Landscape, clip_matrix, triangles

if QGuiApplication.platformName().startswith("wayland"):
    os.environ.setdefault("PYOPENGL_PLATFORM", "egl")  # PyOpenGL must use the same API as Qt.
elif QGuiApplication.platformName() == "xcb":
    os.environ.setdefault("PYOPENGL_PLATFORM", "glx")

from OpenGL import GL

_VERTEX_SHADER = """
attribute highp vec3 place;
attribute highp vec3 normal;
uniform highp mat4 projection;
uniform highp vec3 light;
varying highp vec2 spot;
varying highp float shine;
void main() {
    spot = vec2(place.x, 1.0 - place.y);
    shine = dot(normalize(normal), light);
    gl_Position = projection * vec4(place, 1.0);
}
"""
_FRAGMENT_SHADER = """
uniform sampler2D skin;
varying highp vec2 spot;
varying highp float shine;
void main() {
    highp vec3 colour = texture2D(skin, spot).rgb;
    highp float lit = max(shine, 0.0);
    highp vec3 shade = mix(vec3(0.50, 0.54, 0.62), vec3(1.0), smoothstep(-0.45, 0.95, shine));
    gl_FragColor = vec4(colour * shade + (1.0 - colour) * 0.2 * lit * lit * lit, 1.0);
}
"""


class SurfaceRenderer:
    def __init__(self) -> None:
        self._surface, self._context = QOffscreenSurface(), QOpenGLContext()
        self._surface.create()
        if not self._context.create():
            raise RuntimeError("the system offers no OpenGL context.")
        self._begin()
        self._program = QOpenGLShaderProgram()
        kinds = QOpenGLShader.ShaderTypeBit
        self._program.addShaderFromSourceCode(kinds.Vertex, _VERTEX_SHADER)
        self._program.addShaderFromSourceCode(kinds.Fragment, _FRAGMENT_SHADER)
        if not self._program.link():
            raise RuntimeError(f"the driver refuses the shaders. {self._program.log()}")
        self._program.bind()
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, GL.glGenBuffers(1))
        self._texture = GL.glGenTextures(1)
        for offset, name in ((0, "place"), (12, "normal")):
            location = self._program.attributeLocation(name)
            GL.glEnableVertexAttribArray(location)
            GL.glVertexAttribPointer(location, 3, GL.GL_FLOAT, False, 24, ctypes.c_void_p(offset))
        self._target: QOpenGLFramebufferObject | None = None
        self._landscape: Landscape | None = None
        self._vertices = 0

    def _begin(self) -> None:
        if not self._context.makeCurrent(self._surface):
            raise RuntimeError("its context was lost.")
        for _ in range(16):  # PyOpenGL would blame our next call for errors that Qt left behind.
            self._context.functions().glGetError()

    def render(
        self, landscape: Landscape, skin: QImage | None, camera: Camera, extent: Extent, size: QSize
    ) -> QImage:
        """The surface on a clear background. Without a skin it wears the last one."""
        self._begin()
        if self._target is None or self._target.size() != size:
            form = QOpenGLFramebufferObjectFormat()
            form.setAttachment(QOpenGLFramebufferObject.Attachment.Depth)
            form.setSamples(4)
            self._target = QOpenGLFramebufferObject(size, form)
            self._begin()
        if landscape is not self._landscape:
            mesh = triangles(landscape, camera.height)
            if len(mesh):
                GL.glBufferData(GL.GL_ARRAY_BUFFER, mesh.nbytes, mesh, GL.GL_STATIC_DRAW)
            self._landscape, self._vertices = landscape, len(mesh)
        GL.glBindTexture(GL.GL_TEXTURE_2D, self._texture)
        if skin is not None:
            _wear(skin.convertToFormat(QImage.Format.Format_RGBA8888))
        self._target.bind()
        GL.glViewport(0, 0, size.width(), size.height())
        GL.glClearColor(0, 0, 0, 0)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
        GL.glEnable(GL.GL_DEPTH_TEST)
        matrix = clip_matrix(camera, extent).T.astype(np.float32, order="C")
        GL.glUniformMatrix4fv(self._program.uniformLocation("projection"), 1, False, matrix)
        GL.glUniform3f(self._program.uniformLocation("light"), *camera.light.tolist())
        GL.glDrawArrays(GL.GL_TRIANGLES, 0, self._vertices)
        return self._target.toImage()

    def close(self) -> None:
        """Free what the driver holds, which can be done only while the context is current."""
        self._context.makeCurrent(self._surface)
        del self._target, self._program
        self._context.doneCurrent()


def _wear(skin: QImage) -> None:
    pixels, flat, rgba = np.frombuffer(skin.constBits(), np.uint8), GL.GL_TEXTURE_2D, GL.GL_RGBA
    GL.glTexImage2D(
        flat, 0, rgba, skin.width(), skin.height(), 0, rgba, GL.GL_UNSIGNED_BYTE, pixels
    )
    GL.glTexParameteri(flat, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR)
    for wrap in (GL.GL_TEXTURE_WRAP_S, GL.GL_TEXTURE_WRAP_T):
        GL.glTexParameteri(flat, wrap, GL.GL_CLAMP_TO_EDGE)
